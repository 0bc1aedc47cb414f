from tests.releases.building import PEOPLE, build

ROUTES = ("groups/", "folders/", "site-log/", "projects/7/releases/", "projects/7/members/")
ROUTES += ("projects/8/gatherings/",)
LISTS = ("", "risks/", "trend/", "search/?q=solder")


def test_groups_refusals_the_log_and_the_portfolio_return_from_a_backup(install, tmp_path):
    """On the data of a release's fixtures, so this also keeps their builder working."""
    site, restored = install(), install()
    site.serve("--workers", 1)
    clients = {name: site.api(name) for name in PEOPLE}
    site.run("login", "ana", "--admin")
    build(clients)
    site.run("backup", tmp_path / "backup.zip")
    restored.run("restore", tmp_path / "backup.zip", "--replace")
    restored.serve("--workers", 1)

    def same(name, route):
        clients[name].get(f"{restored.url}/api/v1/portfolio/?wait=true")
        clients[name].get("portfolio/?wait=true")
        was, now = (clients[name].get(f"{s.url}/api/v1/{route}").json() for s in (site, restored))
        return was["results"] and was["results"] == now["results"]

    assert [route for route in ROUTES if not same("ana", route)] == []
    assert [route for route in LISTS if not same("vic", f"portfolio/{route}")] == []
