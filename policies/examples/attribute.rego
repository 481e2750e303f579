# METADATA
# title: Engineering may deploy
# schemas:
#   - data.policy_data.okta.identity: schema.okta
package examples.attribute

import rego.v1

import data.pipwell

default allow := false

allow if {
	pipwell.is_fresh(["okta", "identity"])
	user := data.policy_data.okta.identity.users[input.user.id]
	pipwell.is_active(user)
	user.attributes.department == "Engineering"
}
