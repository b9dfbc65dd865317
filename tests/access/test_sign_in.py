"""Passwords, cookies and tokens against a real daemon."""

import hashlib
import os
import stat
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from gearstock.auth.hashing import hash_password, password_matches
from gearstock.web.access.browsers import DAY, MOST_PER_USER, Browsers
from gearstock.web.access.throttle import MOST_KEYS, Throttle
from tests.access.plant import CAPTURE, PASSWORD, add_user, sign_in, user_command
from tests.support.waiting import wait_until

USER = "/api/v1/user"


def test_a_person_is_sent_to_sign_in_and_back_and_a_program_is_told(guarded):
    with guarded.client() as browser:
        assert browser.get("/metrics").headers["www-authenticate"].startswith("Bearer")
        sent = browser.get("/history?part=47%2611", headers={"Accept": "text/html"})
        assert sent.headers["location"] == "/sign-in?next=%2Fhistory%3Fpart%3D47%252611"
        welcome = sign_in(browser, " A-Viewer ", "dress the whe\u0308el", next="/history?part=47%2611")
        assert welcome.headers["location"] == "/history?part=47%2611"
        assert {"HttpOnly", "SameSite=Lax"} <= set(welcome.headers["set-cookie"].split("; "))
        used = browser.get(USER)
        assert used.json() == {"name": "a-viewer", "role": "viewer"}
        assert used.headers["set-cookie"] == welcome.headers["set-cookie"]


@pytest.mark.parametrize(
    "target",
    ["//other.example", "/\\other.example", "http://other.example", "/\t/other.example", "", "/a\r\nB: c"],
)
def test_signing_in_leads_to_no_other_site(guarded, target):
    with guarded.client() as browser:
        assert sign_in(browser, "a-viewer", next=target).headers["location"] == "/"


def test_wrong_credentials_all_look_alike_and_are_not_logged(guarded):
    token = guarded.tokens["viewer"]
    with guarded.client() as browser:
        for name, password in [("a-operator", "mistyped"), ("<misplaced>", PASSWORD), ("viewer-bot", token)]:
            refused = sign_in(browser, name, password)
            assert (refused.status_code, "The name or the password is wrong" in refused.text) == (403, True)
            assert "<misplaced>" not in refused.text
        assert not browser.cookies
    assert "A sign-in as a-operator from 127.0.0.1 failed" in guarded.log
    assert [secret for secret in ("mistyped", "misplaced", PASSWORD, token) if secret in guarded.log] == []


def test_signing_out_ends_a_copy_of_the_cookie_too(guarded):
    with guarded.signed_in("a-viewer") as browser, guarded.signed_in("a-viewer") as other:
        with guarded.client(cookies=dict(browser.cookies)) as copy:
            assert copy.get(USER).status_code == 200
            browser.post("/sign-out")
            assert (copy.get(USER).status_code, dict(browser.cookies)) == (401, {})
        assert other.get(USER).status_code == 200


def test_each_port_has_a_cookie_of_its_own_and_https_makes_it_secure(guarded):
    def cookie(**headers):
        with guarded.client() as browser:
            return sign_in(browser, "a-viewer", headers=headers).headers["set-cookie"]

    assert cookie(Host="localhost:8470").split("=")[0] != cookie(Host="localhost:8471").split("=")[0]
    assert "Secure" not in cookie()
    assert "Secure" in cookie(Host="grinder-1.example", Origin="https://grinder-1.example")


def test_no_file_holds_a_secret_or_may_be_read_by_others(guarded):
    with guarded.signed_in("a-viewer") as browser:
        secrets = [PASSWORD, *guarded.tokens.values(), *browser.cookies.values()]
    (signed_in,) = guarded.folder.glob("signed-in-*.json")
    for path in (signed_in, guarded.folder / "users.toml"):
        if os.name == "posix":  # On Windows a file takes its folder's permissions.
            assert stat.S_IMODE(path.stat().st_mode) == 0o600
        assert [secret for secret in secrets if secret in path.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize(("change", "options"), [("remove", []), ("reset", []), ("reset", ["--token"])])
def test_a_change_ends_sign_ins_and_open_streams(guarded, change, options):
    name = f"{change}-{len(options)}"
    token = add_user(guarded.station_file, name, "viewer", *options)
    with guarded.client(token) if token else guarded.signed_in(name) as client:
        with client.stream("GET", "/api/v1/events") as stream:
            lines = stream.iter_lines()
            assert "event: status" in lines
            assert user_command(change, guarded.station_file, name).returncode == 0
            wait_until(lambda: next(lines, None) is None)
        assert client.get(USER).status_code == 401


def test_a_new_role_counts_with_no_new_sign_in(guarded):
    add_user(guarded.station_file, "moved", "operator")
    with guarded.signed_in("moved") as browser:
        assert browser.post(CAPTURE, json={"value": 15.5}).status_code == 200
        user_command("role", guarded.station_file, "moved", "viewer")
        wait_until(lambda: browser.get(USER).json()["role"] == "viewer")
        assert browser.post(CAPTURE, json={"value": 15.5}).status_code == 403


@pytest.mark.parametrize(("damage", "status"), [("[[user]\n", 503), (None, 503), ("", 401)])
def test_a_damaged_users_file_lets_nobody_in_until_it_is_mended(guarded, damage, status):
    users = guarded.folder / "users.toml"
    sound = users.read_bytes()
    with guarded.signed_in("a-viewer") as browser:
        try:
            users.unlink() if damage is None else users.write_text(damage)
            wait_until(lambda: browser.get(USER).status_code == status)
            assert ("access" in browser.get("/healthz").json()["troubles"]) == (status == 503)
        finally:
            users.touch(mode=0o600)
            users.write_bytes(sound)
        wait_until(lambda: browser.get(USER).status_code == 200)


def test_a_sign_in_deletes_the_cookie_from_when_tls_was_on(guarded):
    old = f"__Host-gearstock-{guarded.url.rpartition(':')[2]}"
    with guarded.client() as browser:
        answer = sign_in(browser, "a-viewer", headers={"Cookie": f"{old}=ended"})
    assert answer.headers.get_list("set-cookie")[1].startswith(f"{old}=; Max-Age=0;")


def test_guesses_are_throttled_and_screens_stay_signed_in(guarded):
    add_user(guarded.station_file, "guessed", "viewer")
    with guarded.signed_in("guessed") as screen, guarded.client() as guesser, ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda number: sign_in(guesser, "guessed", f"guess {number}"), range(8))
        assert sorted(answer.status_code for answer in answers) == [403] * 5 + [429] * 3
        even_the_right_one = sign_in(guesser, "GUESSED")
        assert 0 < int(even_the_right_one.headers["retry-after"]) <= 60
        assert screen.get(USER).status_code == 200
        assert sign_in(guesser, "a-engineer").status_code == 303
        assert (
            user_command("reset", guarded.station_file, "guessed", password="a new password").returncode == 0
        )
        assert sign_in(guesser, "guessed", "a new password").status_code == 303


def test_wrong_tokens_are_throttled_and_right_ones_are_not(guarded):
    # Another loopback address, which leaves the other tests their attempts.
    with guarded.client("0" * 64, transport=httpx.HTTPTransport(local_address="127.0.0.2")) as client:
        assert client.get(USER).status_code == 401
        wait_until(lambda: client.get(USER).status_code == 429)
        right = {"Authorization": f"Bearer {guarded.tokens['viewer']}"}
        assert client.get("/metrics", headers=right).status_code == 200


def test_a_throttle_eases_with_time_and_no_flood_grows_or_clears_it():
    throttle = Throttle(burst=3, seconds=10)
    for _ in range(3):
        assert throttle.wait("guesser", 100) == 0
        throttle.charge("guesser", 100)
    for key in range(3 * MOST_KEYS):
        throttle.charge(key, 101)
    assert len(throttle) <= MOST_KEYS
    assert [throttle.wait("guesser", now) for now in (101, 104, 110)] == [9, 6, 0]


def test_a_sign_in_slides_across_restarts_and_ends_after_30_idle_days(tmp_path):
    browsers = Browsers(tmp_path / "signed-in.json")
    wall, drawer = browsers.add("viewer", 0), browsers.add("engineer", 0)
    for day in (29, 58, 87):
        assert browsers.use(wall, day * DAY) == "viewer"
        browsers.save(browsers.take_changes())
        browsers = Browsers(tmp_path / "signed-in.json")
    assert (browsers.use(drawer, 31 * DAY), browsers.use(wall, 118 * DAY)) == (None, None)


def test_one_users_many_sign_ins_push_out_only_their_own(tmp_path):
    browsers = Browsers(tmp_path / "signed-in.json")
    wall = browsers.add("viewer", 0)
    many = [browsers.add("script", now) for now in range(1, MOST_PER_USER + 2)]
    assert [browsers.use(cookie, 500) for cookie in (wall, *many[:2])] == ["viewer", None, "script"]


def test_a_file_that_fails_keeps_nobody_from_signing_in(tmp_path, caplog):
    (tmp_path / "signed-in.json").mkdir()
    browsers = Browsers(tmp_path / "signed-in.json")
    cookie = browsers.add("viewer", 0)
    browsers.save(browsers.take_changes())
    assert browsers.use(cookie, 1) == "viewer"
    assert "cannot be read" in caplog.text
    assert "cannot be written" in caplog.text


def test_a_password_is_stored_as_salted_scrypt_at_full_cost():
    stored = hash_password(PASSWORD)
    *scheme, salt, key = stored.split("$")
    assert scheme == ["scrypt", "15", "8", "3"]
    expected = hashlib.scrypt(
        PASSWORD.encode(), salt=bytes.fromhex(salt), n=32768, r=8, p=3, maxmem=2**26, dklen=32
    )
    assert key == expected.hex()
    assert password_matches(PASSWORD, stored)
