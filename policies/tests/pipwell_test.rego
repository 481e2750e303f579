package pipwell_test

import rego.v1

import data.fixture
import data.pipwell

okta := ["okta", "identity"]

world := fixture.policy_data

test_user_finds_an_active_user if {
	pipwell.user(okta, "seller").attributes.department == "Sales" with data.policy_data as world
}

test_user_is_undefined_for_a_tombstone_an_inactive_account_and_a_stranger if {
	every id in fixture.outsiders {
		not pipwell.user(okta, id) with data.policy_data as world
	}
}

test_row_takes_a_numeric_key if {
	rows := fixture.changed("postgresql/database/tables/resources", {"12": {"name": "ledger"}})
	pipwell.row(["postgresql", "database"], "resources", 12).name == "ledger" with data.policy_data as rows
}

test_value_or_keeps_a_false if {
	pipwell.value_or({"a": {"b": false}}, ["a", "b"], true) == false
	pipwell.value_or({}, ["a", "b"], "none") == "none"
}

test_at_least_refuses_text if {
	pipwell.at_least(3, 3)
	every value in [2, "1", "4", "n/a", [], {}] {
		not pipwell.at_least(value, 3)
	}
}

test_at_least_needs_a_number_as_its_minimum if {
	every minimum in [null, false, true, "1"] {
		not pipwell.at_least(3, minimum)
	}
}

test_data_is_fresh_until_stale_after if {
	stale := fixture.changed("okta/identity/metadata/stale_after", "2020-01-01T00:00:00Z")
	pipwell.is_fresh(okta) with data.policy_data as world
	not pipwell.is_fresh(okta) with data.policy_data as stale
}

test_synced_within if {
	now := fixture.now
	pipwell.synced_within(okta, 60) with data.policy_data as world with time.now_ns as now
	not pipwell.synced_within(okta, 59) with data.policy_data as world with time.now_ns as now
}

fresh_with_bundle(root) if {
	unmarked := fixture.without("okta/identity/_meta")
	bundles := {"any": {"manifest": {"roots": [root]}}}
	pipwell.is_fresh(okta) with data.policy_data as unmarked with data.system.bundles as bundles
}

test_a_bundle_of_the_records_counts_as_a_whole_load if {
	fresh_with_bundle("policy_data/okta/identity")
	fresh_with_bundle("policy_data/okta/identity/users")
}

test_no_other_bundle_does if {
	every root in ["policy_data/okta/identity/metadata", "policy_data/okta/identity_2", "examples"] {
		not fresh_with_bundle(root)
	}
}

chain(managers, id) := found if {
	users := {name: {"attributes": {"manager": manager}} | some name, manager in managers}
	found := pipwell.reporting_chain(okta, id) with data.policy_data as {"okta": {"identity": {"users": users}}}
}

test_the_chain_ends_at_a_circle if {
	chain({"a": "b", "b": "c", "c": "b"}, "a") == ["b", "c"]
	chain({"a": "b", "b": "a"}, "a") == ["b"]
	chain({"a": "a"}, "a") == []
}

test_the_chain_ends_before_someone_who_is_gone if chain({"a": "b", "b": "gone"}, "a") == ["b"]

test_the_chain_climbs_64_levels if {
	managers := {sprintf("u%d", [n]): sprintf("u%d", [n + 1]) | some n in numbers.range(0, 100)}
	chain(managers, "u0") == [sprintf("u%d", [n]) | some n in numbers.range(1, 64)]
}

runtime := {"env": {"PIPWELL_URL": "http://127.0.0.1:8000/", "PIPWELL_API_KEY": "key"}}

echo(request) := {"status_code": 200, "body": request}

test_live_escapes_the_id_and_sends_the_key if {
	sent := pipwell.live(okta, "users", "a&b") with data.policy_data as world
		with opa.runtime as runtime
		with http.send as echo
	sent.url == "http://127.0.0.1:8000/api/pip/connections/7/record?collection=users&id=a%26b&live=true"
	sent.headers.Authorization == "Bearer key"
}

test_live_fails_closed if {
	every reply in [
		{"status_code": 0, "error": {}},
		{"status_code": 404, "body": {"status": 404}},
		{"status_code": 503, "body": {"status": 503}},
		{"status_code": 200, "body": null},
		{"status_code": 200, "body": {"attributes": {"active": false}}},
	] {
		not pipwell.live(okta, "users", "a") with data.policy_data as world
			with opa.runtime as runtime
			with http.send as reply
	}
}
