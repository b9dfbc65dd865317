"""Who may use which route, and whose name the history keeps."""

import re
from datetime import UTC, datetime
from unittest import mock

import pytest
from fastapi.routing import iter_route_contexts

from gearstock.auth.roles import Role
from gearstock.web.access.guard import Policy
from gearstock.web.access.origins import OwnHosts
from gearstock.web.access.rules import least_role
from gearstock.web.access.sign_in import SignIn
from gearstock.web.app import build_app
from gearstock.web.plant import overview, releases
from tests.access.plant import ROLES
from tests.support.waiting import wait_until

# "~" is /api/v1, and "@" is /api/v1/stations/{name}. A new route fails the test until it is listed.
INTENDED = {
    None: "GET /healthz, HEAD /healthz, GET /sign-in, POST /sign-in, POST /sign-out",
    "viewer": """
        GET /, GET /stations/{name}, GET /history, GET /history/search, GET /workpieces/{id},
        GET /history/known,
        GET /workpieces/{id}/report, GET /reports/batch, GET /quality, GET /studies, GET /studies/{id},
        GET /calculator, GET /parts, GET /import, GET /metrics, GET /openapi.json, HEAD /openapi.json,
        GET ~/user, GET ~/stations, GET @, GET @/parts, GET ~/events, GET ~/readings, GET ~/export,
        GET ~/workpieces, GET ~/workpieces/{id}, GET ~/quality, GET ~/studies, GET ~/studies/{id},
        GET ~/imports,
        GET ~/parts/files/{file}, POST ~/studies/file, POST ~/studies/file.html, POST ~/calculator/sheet,
        POST ~/calculator/ratios, POST ~/calculator/mesh, POST ~/calculator/pair, POST ~/calculator/train""",
    "operator": """
        POST @/gauges/{gauge}/capture, PUT @/part, POST @/workpiece, POST @/ground, POST @/finish, POST @/undo,
        POST @/correction, POST @/entry, PUT @/temperature, POST @/mastering, POST @/mastering/capture,
        DELETE @/mastering, POST @/answer, POST @/dressed, DELETE @/correction,
        PUT @/operation, POST @/aside, POST @/take-up""",
    "engineer": """
        POST ~/parts/design, POST ~/imports/{id}/withdrawal,
        POST ~/parts/files, PUT ~/parts/files/{file}, POST ~/import, POST ~/workpieces/{id}/void,
        POST ~/workpieces/{id}/settle, POST ~/readings/{id}/void,
        GET /gauges, GET ~/ports, POST ~/ports/probe, POST ~/ports/monitor, POST @/gauges,
        POST @/study, DELETE @/study""",
}
LEAST_ROLES = {
    tuple(route.replace("@", "~/stations/{name}").replace("~", "/api/v1").split()): role
    for role, routes in INTENDED.items()
    for route in routes.split(",")
}


@pytest.fixture(scope="module")
def clients(guarded):
    made = {role: guarded.client(guarded.tokens.get(role)) for role in (None, *ROLES)}
    yield made
    for client in made.values():
        client.close()


def test_every_route_of_the_daemon_has_its_intended_least_role(clients):
    app = build_app(mock.Mock(), Policy(OwnHosts(), SignIn(mock.Mock())))
    routes = {
        (method, route.path) for route in iter_route_contexts(app.routes) for method in route.methods or ()
    }
    assert routes == LEAST_ROLES.keys()

    def is_let_in(client, method, path):
        # Names that do not exist, so that nothing changes and nothing streams.
        query, body = {"station": "none", "format": "none"}, {"name": "a-viewer"}
        response = client.request(method, re.sub(r"\{\w+\}", "none", path), params=query, data=body)
        assert response.status_code < 500
        return not re.search("not signed in|That takes an", response.text) and response.status_code != 401

    order, found = list(clients), {}
    for route in routes - {("POST", "/sign-in")}:
        let_in = [role for role, client in clients.items() if is_let_in(client, *route)]
        assert let_in == order[order.index(let_in[0]) :]
        found[route] = let_in[0]
    # Signing in is what the other tests begin with.
    assert found | {("POST", "/sign-in"): None} == LEAST_ROLES


def test_the_plants_own_routes_have_their_intended_least_role():
    routes = [route for each in (overview, releases) for route in each.router.routes]
    assert {(method, it.path): least_role(method, it.path) for it in routes for method in it.methods} == {
        ("GET", "/"): Role.VIEWER,
        ("GET", "/releases"): Role.VIEWER,
        ("GET", "/api/v1/plant/stations"): Role.VIEWER,
        ("POST", "/api/v1/releases"): Role.ENGINEER,
        ("POST", "/api/v1/releases/draft"): Role.ENGINEER,
    }


def test_what_is_not_listed_is_denied(clients):
    def statuses(method, path):
        return [client.request(method, path).status_code for client in clients.values()]

    assert statuses("POST", "/api/v1/stations/grinder-1/new") == [401, 403, 403, 404]
    assert statuses("DELETE", "/api/v1/readings") == [401, 403, 403, 405]
    assert statuses("GET", "/healthz/more") == [401, 404, 404, 404]
    assert statuses("GET", "/static/base.css") == [200] * 4
    assert statuses("GET", "/static/%2e%2e/templates/base.html") == [404] * 4


def test_edits_voids_and_masterings_record_who_and_when(guarded):
    began, at = datetime.now(UTC), "/api/v1/stations/grinder-2"
    with guarded.signed_in("A-Operator") as operator, guarded.signed_in("a-engineer") as engineer:

        def act(path, **body):
            response = operator.post(at + path, json=body)
            assert response.is_success, response.text
            return response.json()

        act("/mastering", gauge="span", master=15.46)
        act("/mastering/capture", value=15.46)
        # A name that is typed at the station does not stand in for the one that signed in.
        piece = act("/workpiece", serial="who", operator="0412")["workpiece"]["id"]
        act("/undo", reading_id=act("/gauges/span/capture", value=15.5)["id"], reason="Not seated")
        act("/gauges/span/capture", value=15.476)
        act("/finish", workpiece_id=piece)
        engineer.post(f"/api/v1/workpieces/{piece}/void", json={"reason": "Wrong gear"}).raise_for_status()
        opened = engineer.get("/api/v1/parts/files/4711.toml").json()
        edit = {"version": opened["version"], "fields": opened["fields"] | {"name": "Pinion"}}
        engineer.put("/api/v1/parts/files/4711.toml", json=edit).raise_for_status()
        assert re.search(r"Voided .* by .*a-engineer", engineer.get(f"/workpieces/{piece}").text)

    def who(table, where="1"):
        rows = guarded.rows(f"SELECT recorded_by, time FROM {table} WHERE {where} ORDER BY time")
        assert all(began <= stored_time(row["time"]) <= datetime.now(UTC) for row in rows)
        return [row["recorded_by"] for row in rows]

    assert who("masterings") == ["a-operator"]
    assert who("voids") == ["a-operator", "a-engineer"]
    assert wait_until(lambda: who("events", "kind = 'part_edited' AND detail LIKE '%4711%'")) == [
        "a-engineer"
    ]


def stored_time(value):
    return datetime.fromisoformat(value).replace(tzinfo=UTC)
