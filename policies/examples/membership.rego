# METADATA
# title: Members of a group, from either side
# schemas:
#   - data.policy_data.okta.identity: schema.okta
package examples.membership

import rego.v1

import data.pipwell

okta := ["okta", "identity"]

default allow := false

# From the user's side, by the group's name.
allow if {
	pipwell.is_fresh(okta)
	pipwell.in_group(okta, input.user.id, "Engineering")
}

# From the group's side, by its id: the group that a resource is shared with.
allow if {
	pipwell.is_fresh(okta)
	pipwell.is_member(okta, input.user.id, input.resource.shared_with)
}
