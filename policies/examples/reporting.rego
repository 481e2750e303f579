# METADATA
# title: The manager approves, and the whole reporting chain may read
# schemas:
#   - data.policy_data.okta.identity: schema.okta
package examples.reporting

import rego.v1

import data.pipwell

okta := ["okta", "identity"]

default allow := false

allow if {
	input.action == "approve"
	pipwell.is_fresh(okta)
	pipwell.reporting_chain(okta, input.resource.owner_id)[0] == input.user.id
}

allow if {
	input.action == "read"
	pipwell.is_fresh(okta)
	pipwell.reports_to(okta, input.resource.owner_id, input.user.id)
}
