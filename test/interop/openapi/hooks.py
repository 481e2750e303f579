"""Pins every destination in a generated request to a loopback double, and steers calls to records that exist."""

import json
import os
import zlib

import schemathesis

FIXTURE = json.loads(os.environ["PIPWELL_FIXTURE"])
OKTA_DESTINATIONS = ("domain", "authorization_server", "auth_url", "token_url")


def pin_destinations(path, body):
    if path.endswith("/settings/policy-bridge"):
        body["url"] = FIXTURE["bridge_url"]
    if path.endswith("/settings/smart-cc"):
        body.update(llm_provider="custom", custom_api_url=FIXTURE["model_url"])
    if "provider" in body:
        body["provider"] = "okta"
    if "configuration" in body:
        generated = body["configuration"] if isinstance(body["configuration"], dict) else {}
        kept = {key: value for key, value in generated.items() if key not in OKTA_DESTINATIONS}
        body["configuration"] = {**kept, "domain": FIXTURE["okta_url"]}
    if isinstance(body.get("credentials"), dict):
        body["credentials"].update(FIXTURE["credentials"])
    if body.get("health_check_url"):
        body["health_check_url"] = FIXTURE["okta_url"] + "/api/v1/users"


def steer(case):
    """Three calls in four name the fixture's records. Changing or deleting a connection takes the spare one."""
    parameters = case.path_parameters or {}
    path = case.operation.path
    if zlib.crc32(repr((parameters, case.query, case.body)).encode(errors="replace")) % 4:
        for values in (parameters, case.query or {}):
            values.update({name: value for name, value in FIXTURE["parameters"].items() if name in values})
        if "/connections/{id}" in path:
            parameters["id"] = FIXTURE["connection_id"]
    if path.endswith("/connections/{id}") and case.method.upper() != "GET":
        parameters["id"] = FIXTURE["spare_id"]
    if parameters.get("key_id") == "first-admin":
        parameters["key_id"] = "another"


@schemathesis.hook
def before_call(context, case, kwargs):
    steer(case)
    if isinstance(case.body, dict):
        pin_destinations(case.operation.path, case.body)
    elif isinstance(case.body, bytes):
        case.body = b"{"
