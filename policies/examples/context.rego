# METADATA
# title: From an office, in its business hours, with MFA
# schemas:
#   - data.policy_data.okta.identity: schema.okta
package examples.context

import rego.v1

import data.pipwell

time_zones := {"Lisbon": "Europe/Lisbon", "London": "Europe/London", "New York": "America/New_York"}

default allow := false

allow if {
	pipwell.is_fresh(["okta", "identity"])
	user := data.policy_data.okta.identity.users[input.user.id]
	pipwell.is_active(user)
	user.attributes.mfa_enabled == true
	user.attributes.location == input.context.location
	in_business_hours(time_zones[user.attributes.location])
}

in_business_hours(zone) if {
	not time.weekday([time.now_ns(), zone]) in {"Saturday", "Sunday"}
	[hour, _, _] := time.clock([time.now_ns(), zone])
	hour >= 9
	hour < 17
}
