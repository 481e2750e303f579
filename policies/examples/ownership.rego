# METADATA
# title: The owner of a resource, as a database has it
# schemas:
#   - data.policy_data.okta.identity: schema.okta
#   - data.policy_data.postgresql.database: schema.postgresql
package examples.ownership

import rego.v1

import data.pipwell

default allow := false

allow if {
	pipwell.is_fresh(["okta", "identity"])
	pipwell.is_fresh(["postgresql", "database"])

	# The row may still name an owner who has left.
	pipwell.user(["okta", "identity"], input.user.id)
	data.policy_data.postgresql.database.tables.resources[input.resource.id].owner_id == input.user.id
}
