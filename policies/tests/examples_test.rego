package examples_test

import rego.v1

import data.examples
import data.fixture

world := fixture.policy_data

request(user_id) := {"user": {"id": user_id}, "resource": {"id": user_id}, "context": {"location": "Lisbon"}}

# The examples that allow a request.
allowing_at(sent, policy_data, now) := names if {
	decisions := examples with input as sent with data.policy_data as policy_data with time.now_ns as now
	names := {name | decisions[name].allow}
}

allowing(sent, policy_data) := allowing_at(sent, policy_data, fixture.now)

five := {"attribute", "context", "membership", "ownership", "three_sources"}

lost(policy_data) := five - allowing(request("engineer"), policy_data)

test_an_engineer_is_allowed if allowing(request("engineer"), world) == five

test_a_seller_only_owns_a_resource if allowing(request("seller"), world) == {"ownership"}

test_a_tombstone_an_inactive_account_and_a_stranger_get_nothing if {
	every id in fixture.outsiders {
		sent := object.union(request(id), {"action": "read", "resource": {"shared_with": "g1", "owner_id": "engineer"}})
		allowing(sent, fixture.changed("okta/identity/users/engineer/attributes/manager", id)) == set()
	}
}

test_an_empty_request_gets_nothing if allowing({}, world) == set()

test_stale_or_partly_loaded_data_allows_nothing if {
	lost(fixture.changed("okta/identity/metadata/stale_after", "2020-01-01T00:00:00Z")) == five
	lost(fixture.without("okta/identity/_meta")) == five
	lost(fixture.without("workday/hr/_meta")) == {"three_sources"}
	lost(fixture.without("postgresql/database/_meta")) == {"ownership", "three_sources"}
}

test_a_tombstone_in_another_source_allows_nothing if {
	lost(fixture.changed("workday/hr/employees/engineer", fixture.tombstone)) == {"three_sources"}
	gone := fixture.changed("postgresql/database/tables/resources/engineer", fixture.tombstone)
	lost(gone) == {"ownership", "three_sources"}
}

test_membership_from_the_side_of_the_group if {
	sent := {"user": {"id": "seller"}, "resource": {"shared_with": "g1"}}
	allowing(sent, world) == {"membership"}
	allowing(sent, fixture.changed("okta/identity/groups/g1", fixture.tombstone)) == set()
	allowing(object.union(sent, {"user": {"id": "lead"}}), world) == set()
}

test_ownership_of_another_resource if {
	allowing({"user": {"id": "seller"}, "resource": {"id": "engineer"}}, world) == set()
}

test_three_sources_needs_each_condition if {
	every change in [
		["workday/hr/employees/engineer/employment_status", "on_leave"],
		["workday/hr/employees/engineer/clearance_level", 2],
		["workday/hr/employees/engineer/clearance_level", "1"],
		["workday/hr/employees/engineer/clearance_level", "n/a"],
		["workday/hr/employees/engineer/certifications", []],
		["postgresql/database/tables/resources/engineer/classification", "restricted"],
	] {
		lost(fixture.changed(change[0], change[1])) == {"three_sources"}
	}
}

test_context_needs_mfa_and_the_office if {
	lost(fixture.changed("okta/identity/users/engineer/attributes/mfa_enabled", "false")) == {"context"}
	lost(fixture.changed("okta/identity/users/engineer/attributes/location", "London")) == {"context"}
}

test_context_needs_business_hours if {
	every moment in ["2026-03-04T08:59:59Z", "2026-03-04T17:00:00Z", "2026-03-07T10:00:00Z", "2026-07-01T16:30:00Z"] {
		five - allowing_at(request("engineer"), world, time.parse_rfc3339_ns(moment)) == {"context"}
	}
}

may(user_id, action, owner_id) if {
	"reporting" in allowing({"user": {"id": user_id}, "action": action, "resource": {"owner_id": owner_id}}, world)
}

test_only_the_manager_approves if {
	may("lead", "approve", "engineer")
	not may("head", "approve", "engineer")
	not may("engineer", "approve", "engineer")
}

test_the_whole_chain_reads if {
	may("lead", "read", "engineer")
	may("head", "read", "engineer")
	not may("engineer", "read", "lead")
	not may("seller", "read", "engineer")
}
