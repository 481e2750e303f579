# METADATA
# title: A group in Okta, standing in Workday and a resource in PostgreSQL
# schemas:
#   - data.policy_data.okta.identity: schema.okta
#   - data.policy_data.workday.hr: schema.workday
#   - data.policy_data.postgresql.database: schema.postgresql
package examples.three_sources

import rego.v1

import data.pipwell

default allow := false

allow if {
	every source in [["okta", "identity"], ["workday", "hr"], ["postgresql", "database"]] {
		pipwell.is_fresh(source)
	}
	pipwell.in_group(["okta", "identity"], input.user.id, "Engineering")

	# Keyed by Okta's user id, because the Workday connection has `correlate`.
	employee := data.policy_data.workday.hr.employees[input.user.id]
	employee.employment_status == "active"
	pipwell.at_least(employee.clearance_level, 3)
	"Security Training" in employee.certifications

	resource := data.policy_data.postgresql.database.tables.resources[input.resource.id]
	resource.environment == "production"
	resource.classification in {"internal", "confidential"}
}
