"""A workbook, from its bytes to committed rows."""

from benchmarks import generated
from benchmarks.harness import DATABASES, inside, installation, report


def run():
    for database in DATABASES:
        with installation(database) as site:
            for rows in (1000, 3000, 10_000):
                path = generated.workbook(site.folder, rows)
                runs = sorted(
                    (inside(site, "import_file", path) for _ in range(3)),
                    key=lambda r: r["seconds"],
                )
                taken, memory = runs[1]["seconds"], runs[1]["megabytes"]
                assert runs[1]["rows"] == rows
                figure = f"{taken:.2f} s ({taken / rows * 1000:.2f} ms a row), {memory:.0f} MB"
                report(
                    f"Import {rows:,} rows, {database}",
                    figure,
                    "5 s, 500 MB",
                    taken <= 5 and memory < 500,
                )
