package pipwell

import rego.v1

# The id of a user's manager.
manager_of(source, user_id) := user(source, user_id).attributes.manager

# A user's managers, nearest first, up to 64 levels. It ends at a circle, and before anyone who is
# not an active user. It reads one record a level.
reporting_chain(source, user_id) := array.slice(trail, 1, count(trail)) if {
	user(source, user_id)
	trail := _climb_64(source, [_key(user_id)])
}

# True if the manager is anywhere above the user.
reports_to(source, user_id, manager_id) if _key(manager_id) in reporting_chain(source, user_id)

# Rego has no recursion, and `graph.reachable` needs a graph of every user. So the steps are written out.
_climb_1(source, trail) := array.concat(trail, [manager]) if {
	manager := manager_of(source, trail[count(trail) - 1])
	not manager in trail
	user(source, manager)
} else := trail

_climb_4(source, trail) := _climb_1(source, _climb_1(source, _climb_1(source, _climb_1(source, trail))))

_climb_16(source, trail) := _climb_4(source, _climb_4(source, _climb_4(source, _climb_4(source, trail))))

_climb_64(source, trail) := _climb_16(source, _climb_16(source, _climb_16(source, _climb_16(source, trail))))
