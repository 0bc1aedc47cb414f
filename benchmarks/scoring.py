"""Scoring 10,000 rows that ten members have each rated in S, O and D."""

from benchmarks import generated
from benchmarks.harness import DATABASES, inside, installation, report


def run():
    for database in DATABASES:
        with installation(database) as site:
            project = inside(site, "import_file", generated.project_file(site.folder, 10_000, 10))[
                "id"
            ]
            found = inside(site, "rescore", project)
            times = found["run"] / found["fetch"]
            figure = f"{found['run']:.2f} s, {times:.1f}× the {found['fetch']:.2f} s to fetch "
            figure += f"{found['ratings']:,} ratings; {found['megabytes']:.0f} MB"
            met = times <= 3 and found["megabytes"] < 500
            report(
                f"Full rescoring, 10,000 rows × 10 members, {database}", figure, "3×, 500 MB", met
            )
            if database == DATABASES[0]:
                taken = inside(site, "intervals", project)
                report("Rank intervals, 10,000 rows", f"{taken:.2f} s", "3 s", taken < 3)
