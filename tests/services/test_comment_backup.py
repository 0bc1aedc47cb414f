from tests.support.teams import EXAMPLES


def test_comments_and_mentions_return_from_a_backup(install, tmp_path):
    site, restored = install(), install()
    site.serve("--workers", 1)
    ana, ben = site.api("ana"), site.api("ben")
    ana.upload(EXAMPLES / "cans.json")
    ana.post("projects/1/members/", json={"username": "ben"})
    comment = ana.post("projects/1/comments/", json={"cause": 1, "text": "@ben 扭矩?"}).json()
    site.run("backup", tmp_path / "backup.zip")
    restored.run("restore", tmp_path / "backup.zip")
    restored.serve("--workers", 1)
    [mention] = ben.get(f"{restored.url}/api/v1/my-mentions/").json()["results"]
    assert mention["comment"] == comment
