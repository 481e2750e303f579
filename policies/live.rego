package pipwell

import rego.v1

# These ask Pipwell during the decision, and so see on_demand attributes. They need PIPWELL_URL and
# PIPWELL_API_KEY (a key with the scope `data`) in OPA's environment. Any failure leaves them undefined:
# use them to allow, never to deny.

# The record from the source, through Pipwell's cache.
live(source, collection, id) := _ask(source, collection, id, "live")

# The record from the source, with no cache.
fresh(source, collection, id) := _ask(source, collection, id, "fresh")

# OPA's own cache stays off, because a commit could not clear it.
_ask(source, collection, id, mode) := reply.body if {
	env := opa.runtime().env
	connection_id := data.policy_data[source[0]][source[1]].metadata.connection_id
	query := urlquery.encode_object({"collection": collection, "id": _key(id), mode: "true"})
	reply := http.send({
		"method": "GET",
		"url": sprintf("%s/api/pip/connections/%v/record?%s", [trim_right(env.PIPWELL_URL, "/"), connection_id, query]),
		"headers": {"Authorization": concat(" ", ["Bearer", env.PIPWELL_API_KEY])},
		"timeout": "5s",
		"raise_error": false,
	})
	reply.status_code == 200
	is_active(reply.body)
}
