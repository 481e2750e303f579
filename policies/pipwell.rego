# METADATA
# title: Pipwell
# description: >-
#   Safe reads of the data that Pipwell publishes. A `source` is a connection's policy path without its
#   first segment, such as ["okta", "identity"]. It is a path rather than the data, because OPA would
#   copy a whole directory to pass it to a function. Where something is missing, these are undefined.
package pipwell

import rego.v1

# True for a record that exists and can act. OPAL holds a tombstone for a moment during a delete.
is_active(found) if {
	is_object(found)
	not found._deleted
	not _is_marked_inactive(found)
}

_is_marked_inactive(found) if found.attributes.active == false

_is_marked_inactive(found) if found.active == false

# An active user.
user(source, id) := record(source, "users", id)

# An active record of a collection such as "employees".
record(source, collection, id) := found if {
	found := data.policy_data[source[0]][source[1]][collection][_key(id)]
	is_active(found)
}

# A row of a database table.
row(source, table, id) := found if {
	found := data.policy_data[source[0]][source[1]].tables[table][_key(id)]
	is_active(found)
}

# Records are keyed by text, also where the source's key is a number.
_key(id) := id if is_string(id)

_key(id) := json.marshal(id) if is_number(id)

# The value at a path such as ["attributes", "location"], or the fallback.
value_or(found, path, fallback) := object.get(found, path, fallback)

# Rego sorts every string above every number, so a bare `"1" >= 3` is true. So is `1 >= null`.
at_least(value, minimum) if {
	is_number(value)
	is_number(minimum)
	value >= minimum
}

# Membership by the group's name, nested groups included.
in_group(source, user_id, group_name) if group_name in user(source, user_id).groups

# Membership by the group's id, which outlives a change of name.
is_member(source, user_id, group_id) if {
	user(source, user_id)
	_key(user_id) in record(source, "groups", group_id).members
}

# True once this engine has had the whole of the source's data, and not only some single records.
is_loaded(source) if data.policy_data[source[0]][source[1]]._meta

is_loaded(source) if {
	path := concat("/", ["policy_data", source[0], source[1], ""])
	some bundle in data.system.bundles
	some root in bundle.manifest.roots
	startswith(concat("", [root, "/"]), path)
	root != concat("", [path, "metadata"])
}

# True until the source has missed its syncs.
is_fresh(source) if {
	is_loaded(source)
	time.now_ns() < time.parse_rfc3339_ns(data.policy_data[source[0]][source[1]].metadata.stale_after)
}

# True if the source was read within so many seconds.
synced_within(source, seconds) if {
	is_loaded(source)
	last_synced := time.parse_rfc3339_ns(data.policy_data[source[0]][source[1]].metadata.last_synced)
	time.now_ns() - last_synced <= seconds * 1000000000
}
