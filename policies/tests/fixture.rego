package fixture

import rego.v1

# A Wednesday, 10:00 in Lisbon.
now := time.parse_rfc3339_ns("2026-03-04T10:00:00Z")

loaded := {
	"_meta": {"ping": 0},
	"metadata": {"connection_id": 7, "last_synced": "2026-03-04T09:59:00Z", "stale_after": "2200-01-01T00:00:00Z"},
}

tombstone := {"_deleted": true}

engineer := {"department": "Engineering", "location": "Lisbon", "mfa_enabled": true, "manager": "lead"}

cleared := {"employment_status": "active", "clearance_level": 3, "certifications": ["Security Training"]}

policy_data := {
	"okta": {"identity": object.union(loaded, {
		"users": {
			"engineer": {"id": "engineer", "groups": ["Engineering"], "attributes": engineer},
			"lead": {"id": "lead", "groups": [], "attributes": {"manager": "head"}},
			"head": {"id": "head", "groups": [], "attributes": {}},
			"seller": {"id": "seller", "groups": ["Sales"], "attributes": {"department": "Sales"}},
			"suspended": {
				"id": "suspended",
				"groups": ["Engineering"],
				"attributes": object.union(engineer, {"active": false}),
			},
			"leaver": tombstone,
		},
		"groups": {"g1": {"id": "g1", "name": "Sales", "members": ["leaver", "seller", "suspended"]}},
	})},
	"workday": {"hr": object.union(loaded, {"employees": {id: cleared | some id in everybody}})},
	"postgresql": {"database": object.union(loaded, {"tables": {"resources": {id: resource |
		some id in everybody
		resource := {"owner_id": id, "environment": "production", "classification": "confidential"}
	}}})},
}

# Each has an employee record and owns the resource of the same name.
everybody := {"engineer", "seller", "suspended", "leaver", "stranger"}

# Nobody whom any example may allow.
outsiders := {"suspended", "leaver", "stranger"}

changed(path, value) := json.patch(policy_data, [{"op": "add", "path": path, "value": value}])

without(path) := json.patch(policy_data, [{"op": "remove", "path": path}])
