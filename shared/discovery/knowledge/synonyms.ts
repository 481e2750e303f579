/**
 * Ways to say one thing, a group to an entry. Words before a `>` are how people ask: they lead to the words
 * after it, but not back.
 */
export const SYNONYMS = `
# Parties
vendor, supplier; seller, creditor, provider, payee, buy from > vendor; client, debtor, consumer, shopper, sell to > customer
employee, worker, staff, personnel; colleague, workforce, hire > employee; person, individual, people; somebody > person
manager, supervisor; boss, report to, line manager, superior > manager, supervisor; buyer, purchaser, purchasing agent
salesperson, sales person, sales rep, sales representative; account manager > salesperson; partner, party, counterparty
company, legal entity, subsidiary; firm, business, corporation > company, organization; department, organizational unit, team
carrier, shipping agent, forwarder; courier, haulier, shipper > carrier, ship method; manufacturer, maker, producer
owner, responsible; in charge, accountable > responsible, owner, manager; parent, head office; requester, requestor
# People
birth, born, birthday; age, old > birth; gender, sex; male, female, man, woman > gender; married, single, divorced > marital
last name, surname, family name; first name, given name; called, named > name; nationality, citizenship, citizen
ethnicity, race, ethnic; religion, faith; disability, disabled, handicap; military, veteran, armed forces; death, died, deceased
social security, national id, national insurance, national identifier; government id, identity number > national id, social security
salary, wage, compensation, pay; earn, paid, income, remuneration, earnings > salary, pay, wage, compensation; raise > pay rise
hire, employment date; joined, join, onboard, start work, started working, recruited > hire, employment date
termination, terminated; left, quit, fired, dismissed, resigned, leaver, let go, leave the company > termination
leave, absence, time off; vacation, holiday; away, absent > absence, leave; sick, illness, ill; retire, pension
job, position; job title, business title; occupation, profession, role > job title, job; grade, level, band
full time equivalent, part time, full time; shift, work schedule; seniority, tenure, length of service; children, dependents, kids
# Contact
phone, telephone; call, ring > phone; mobile, cell, cellphone; email, mail; reach > phone, email, contact; website, home page, url
address, street; live, reside, residence, located > address, city; city, town; postal code, post code, zip; state, province, region
country, nation; county > state; location, site, place
# Money
amount, value, sum; money, worth, how much > amount, value; total, sum; cost, expense; spend, spent > cost, amount; price, rate
charge, sell for > price; cheap, expensive > price, cost; revenue, sales, turnover; profit, margin; fee, charge; budget, plan
invoice, bill, billing; credit memo, credit note; refund > credit memo, return; payment, paid, pay; settle > clearing, payment, closed
balance, outstanding, remaining; owe, owed, unpaid, debt > balance, remaining, due, open, outstanding
due, deadline; overdue, late > due, dunning; dunning, reminder; chase, collection > dunning, reminder
discount, rebate, reduction; early payment, prompt payment > cash discount, payment discount; prepayment, advance, deposit, down payment
tax, vat; tax id, tax number, vat registration, taxpayer id, tax registration; exchange rate, conversion rate, currency factor
convert, translate > exchange rate, conversion; local currency, base currency, functional currency, home currency
bank account, iban; routing number, sort code, bank key, bank branch; credit card, payment card; check, cheque
credit limit, credit line; creditworthiness, credit risk > credit rating, credit risk, credit limit; terms, conditions
general ledger, ledger; journal, accounting document, voucher; posting, posted, booked; books > ledger, posting
fiscal, financial year, accounting period; reversal, reversed, undone, void; depreciation, amortization; write off > depreciation
freight, shipping cost, carriage; commission, incentive; quota, target
# Goods
item, material, product, article; goods, part, merchandise, stock keeping unit > item, material, product
stock, inventory, on hand; in stock, available > stock, on hand, quantity; quantity, units; how many > quantity, count, number of
warehouse, storage location, depot; plant, factory, facility; bin, shelf; batch, lot; barcode, bar code
weigh, heavy > weight; big, dimensions > size, length, width, height, volume; color, colour; unit of measure, unit
reorder, replenish, restock; safety stock, buffer stock, minimum stock; lead time, delivery time; how long > time, days, duration, period
expiry, expiration, expire, valid until; best before, perish > shelf life, expiry; scrap, waste; defective > scrap, rejected
production, manufacturing; made, produced, built > production, manufacture; bill of materials, recipe; component, ingredient
purchase, buy, procurement; bought > purchase; sale, sell, sold; quote, quotation, offer; requisition, purchase request
ship, shipment, delivery, dispatch; sent, send > ship, delivery; receipt, received, arrival; arrive > receipt, delivery
return, sent back; tracking, trace; contract, agreement; promised, confirmed, committed; requested, wanted, asked, desired
equipment, machine, device; maintenance, repair, service; inspection, quality check; project, job; origin, source, come from
# Records
number, id, identifier, code; type, kind, category, class; group, category; status, state, stage; description, text
comment, note, memo, remark; reason, cause; why > reason; when > date, time; day > date; who > user, by, name; percent, percentage, share
created, creation, entered; added, placed, raised, opened, recorded > created, date; changed, modified, updated, edited, change
deleted, deletion, removed; blocked, block, hold, locked, frozen; stopped, barred, banned, suspended, prevented > blocked, hold
inactive, disabled, deactivated; active, enabled, current; no longer > inactive, end, discontinued; cancelled, canceled, cancellation
approved, approval, release, authorized; sign off > approval; rejected, rejection, refused, declined; closed, completed, finished
start, begin, valid from, effective; end, finish, until; last, latest, most recent; previous, former, prior; first, original, initial
annual, yearly, year; monthly, month; weekly, week; daily, day; hourly, hour; planned, scheduled, expected, estimated; actual, real
maximum, limit, ceiling; most, highest > maximum, limit; least, lowest, smallest > minimum; preferred, default, primary, main
line, item; priority, urgency; rating, score; picture, image, photo; language, locale
# Access
password, passphrase, credential; login, logon, sign in, log in, user name, username; user, user id
role, permission, privilege, authorization, entitlement; rights, allowed > permission, role, authorization
`;
