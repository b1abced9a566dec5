"""HTTP and HTTPS side by side, and a certificate's last month."""

from datetime import timedelta

import pytest

from api.doctor_checks import check_certificates
from api.http.expiry import Expiry
from api.setup import certificates
from listener.config.configuration import TlsSettings
from tests.alerts.support import free_port
from tests.service.support import configured, running

SECURE = {"X-Forwarded-Proto": "https"}


@pytest.fixture
def certificate(tmp_path):
    certificates.make(tmp_path, ["127.0.0.1"])
    return tmp_path / certificates.SITE_FILE


def test_a_cookie_from_before_there_were_two_stays_signed_in_and_makes_way(tmp_path, setup):
    with running(setup, tmp_path) as site:
        token = site.client.headers.pop("Authorization").removeprefix("Bearer ")
        old = site.client.post("/login", json={"token": token}).cookies["watchdesk"].removeprefix("http.")
        site.client.cookies.clear()
        plain, secure = (
            site.client.get("/api/v1/session", headers={"Cookie": f"watchdesk={old}"} | more) for more in ({}, SECURE)
        )
    assert plain.headers["set-cookie"].startswith(f"watchdesk=http.{old};")
    moved, removed = secure.headers.get_list("set-cookie")
    assert (
        moved.startswith(f"__Host-watchdesk={old};") and removed.startswith('watchdesk="";') and "Max-Age=0" in removed
    )


def test_a_certificate_warns_a_month_before_it_lapses_and_again_when_it_has(tmp_path, certificate):
    end, settings = certificates.read(certificate).not_valid_after_utc, TlsSettings(certificate=certificate)
    configuration = configured(tmp_path, tls=settings)

    def subjects(days_before):
        at = (end - timedelta(days_before)).timestamp()
        return [problem.subject for problem in Expiry(lambda: settings, lambda: configuration, lambda: at).check()]

    assert [subjects(days) for days in (32, 30, -1)] == [
        [],
        ["the certificate for HTTPS"],
        ["the lapsed certificate for HTTPS"],
    ]


def test_the_service_and_doctor_give_that_warning(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(certificates, "_SITE_DAYS", 20)
    certificates.make(tmp_path, ["127.0.0.1"])
    tls = {"certificate": tmp_path / certificates.SITE_FILE, "host": "127.0.0.1", "port": free_port()}
    assert [finding.grade for finding in check_certificates(configured(tmp_path, tls=tls))] == ["warning"]
    with running(setup, tmp_path, tls=tls) as site:
        assert "lapses on" in site.wait_for("health.warning", problem="certificate")["message"]
