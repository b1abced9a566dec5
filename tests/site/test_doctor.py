from api.doctor_checks import check_site
from tests.service.support import configured
from tests.site.support import KEY, SOUTH, A


def test_the_doctor_tells_a_wrong_key_from_the_right_one(tmp_path, county):
    for key, grade in ((KEY, "ok"), (KEY + "!", "FAULT")):
        site = county.broker.settings(SOUTH, listeners=["other", A], key=key) | {"name": "other"}
        site["broker"] = site["broker"].replace(f"{SOUTH}:", "other:")
        findings = check_site(configured(tmp_path, site=site))
        assert [(it.subject, it.grade) for it in findings] == [("site", "ok"), (A, grade)]
