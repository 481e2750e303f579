import { wordSetOf } from './lists.ts';

/** Who a record can be about. A customer or a supplier may be one person, so they count. */
export const PEOPLE = wordSetOf(`
person people personal personnel individual user employee worker staff member contact customer client vendor supplier
patient student applicant candidate lead subscriber recipient sender owner manager supervisor author buyer purchaser
salesperson payee payer beneficiary holder guest visitor passenger driver relative dependent spouse party partner
identity attendee signer shareholder reviewer requester approver agent actor billing shipping bill ship sell buy pay
`);

/** What else a record or a name can be about. */
export const THINGS = wordSetOf(`
product item material plant warehouse location store site company organization department group role team file table
column field server host application template category type currency country region project asset ledger policy queue
report job batch journal bucket repository schema plan rule event campaign list subsidiary territory class method
`);

/** A name that ends in one of these tells something about a value, such as its format, and does not hold it. */
export const QUALIFIERS = wordSetOf(`
type format template policy count length enabled required verified confirmed validated flag indicator status method
option setting layout usage check changed updated modified created expiry expires expiration at series group mode
provider ttl lifetime endpoint allowed preference source kind category frequency
`);
