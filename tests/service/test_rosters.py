from tests.service.support import running

NIGHT = "last_name,unit,rank\nOkafor,E9,Captain\n"
DAY = "last_name,unit\nLindqvist,T3\nOkafor,E9\n"


def names(site):
    return [member["last_name"] for member in site.get("roster")["members"]]


def test_a_changed_file_is_loaded_and_a_bad_one_is_refused_loudly(tmp_path, setup):
    path = tmp_path / "roster.csv"
    path.write_text(DAY)
    with running(setup, tmp_path, roster=path) as site:
        path.write_text(NIGHT)
        site.wait_for("roster.loaded", members=1)
        path.write_text("colour,size\nred,9\n")
        assert "the old one stays" in site.wait_for("health.warning", problem="roster")["message"]
        site.hear("Mayday, Mayday, Mayday. Captain Okafor, Engine 9.")
        assert site.get("maydays/1")["member"]["last_name"] == "Okafor"
        path.write_text(DAY)
        assert len(site.post("roster/reload")["members"]) == 2
        site.wait_for("health.recovered", problem="roster")


def test_an_uploaded_roster_outlives_a_restart_until_the_file_changes(tmp_path, setup):
    path = tmp_path / "roster.csv"
    path.write_text(DAY)
    with running(setup, tmp_path, roster=path) as site:
        site.client.put("/api/v1/roster", content=NIGHT.encode("utf-16")).raise_for_status()
        for bad in (b"", b"last_name,unit\n", b"\x89PNG\0\1"):
            assert site.client.put("/api/v1/roster", content=bad).status_code == 422
        assert names(site) == ["Okafor"]
    with running(setup, tmp_path, roster=path) as site:
        assert names(site) == ["Okafor"]
    path.write_text(DAY + "Abara,R1\n")
    with running(setup, tmp_path, roster=path) as site:
        assert len(names(site)) == len(setup.roster.members)
