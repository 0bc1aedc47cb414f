"""A project with many releases, out to its file and in again. Times are processor time."""

from benchmarks import generated
from benchmarks.harness import inside, installation, report


def run():
    for rows, releases, forms in ((5000, 10, ("json", "zip")), (50_000, 2, ("zip",))):
        with installation() as site:
            made = inside(site, "import_file", generated.project_file(site.folder, rows))
            inside(site, "add_releases", made["id"], releases)
            for extension in forms:
                path = site.folder / f"export.{extension}"
                out = inside(site, "export_file", made["id"], path)
                back = inside(site, "import_file", path)
                report(
                    f"{rows:,} rows with {releases} releases as .{extension}",
                    f"{path.stat().st_size / 2**20:.0f} MB; "
                    f"export {out['processor']:.0f} s, {out['megabytes']:.0f} MB; "
                    f"import {back['processor']:.0f} s, {back['megabytes']:.0f} MB",
                    "comes back",
                    back["rows"] == rows,
                )
