/** How people who do not know a schema ask for things, and the words that schemas use for them. Read as `SYNONYMS` is. */
export const EVERYDAY_WORDS = `
# People and work
get hold of, contact details, contact information > phone, email, contact; write to, mailing > address, email
day off, time away, not at work, sabbatical > absence, leave; maternity, parental, paternity > leave, absence
come back, back at work, return to work > return, leave end; rehire, hired again, take back > rehire, eligible; probation, trial period
quit, resign, voluntary, regret > termination, resignation; last day, stop working, stopped working > termination, end employment
contractor, temp, temporary, freelancer, external worker > contingent, worker type, contract; intern, trainee > worker type
works for, work in, belongs to, sits in > department, organization, company; office, workplace > location, site
recruit, applicant, job seeker > candidate; cv, curriculum > resume; overtime > hours, exempt
skill, degree, diploma, training, certified, school > qualification, education, certification; appraisal, evaluation > review, rating
relative, family, wife, husband, next of kin > relative, spouse, family, dependent; union, labor union, collective agreement
heritage > ethnicity, origin; army, navy, soldier, served > military; smoke, smoker > tobacco; native tongue > language
health, medical, doctor > medical, health, sick, disability; reward, variable pay, on top > bonus, commission
how often, interval, cycle > frequency, period; payday, paycheck, take home > pay, payroll; mr, mrs, honorific > title, salutation
# Money
risk, trustworthy, reliable, solvent > risk, credit rating; allowed to owe, borrow, on credit > credit limit
wire, transfer money, remit, pay into, paid into > bank account, iban, payment
sign, signed > signature; standing order > direct debit
how paid, way of paying, means of payment > payment method; days to pay, time to pay > payment terms, due; interest, penalty, finance charge
earnings, takings, proceeds, income > revenue, sales; markup > profit, margin; list price, catalog price, retail price, selling price
cost us, costs us, pay for > cost, purchase price; before tax, without tax, pre tax > net, excluding vat; after tax, with tax > gross, including vat
exempt, tax free > tax exempt, tax liable; withhold, withheld, deducted > withholding; duty, customs, tariff; levy > tax
denominated, euro, dollar, foreign money > currency; insured, cover, coverage > insurance, policy; premium > insurance cost
wear, useful life, lifetime > depreciation, useful life; book value, carrying amount; sold off, disposed, disposal, retirement
reconcile, matched, matching > reconciliation, clearing, applied; forecast, projection > budget, plan; accrue, accrual, deferred, deferral
month end, year end, period end > period, closing; this year, so far > year to date; last year, prior year, previous year
# Goods and orders
run out, running low, top up, order more > reorder, safety stock, minimum; left in, remaining stock > stock, on hand
where stored, stocked, sits, put > storage location, warehouse, bin; stocktake, stock take, counted > physical inventory, stock count
set aside, earmarked, allocated, reserved; backorder, not yet delivered, pending, waiting > outstanding, open, remaining
dangerous, hazardous, toxic; damaged, broken, faulty, spoiled > scrap, rejected, defect; recall > batch, serial; guarantee, warranty
in house, make or buy, ourselves > make, procurement type, production; outsourced, subcontract; phased out, stopped selling > discontinued, end
go out, left the warehouse, went out, leave the warehouse > goods issue, shipment, ship; came in, booked in > receipt, received
parcel, package, box, pallet; transport, freight, shipping, carriage; drop off, destination, deliver to > ship to, delivery
brand, make > manufacturer, brand; variant, version, revision; label, title, caption > name, description; range, family > category, group
deal, opportunity; prospect, lead; marketing, promotion, campaign, special offer; newsletter, opt in, opt out, subscribe > promotion, consent
industry, sector, line of business; area, territory, region, district, zone; branch, office; headquarters > head office, parent
complaint, ticket, case, incident; feedback, opinion, review > comment, rating; online, web, internet, ecommerce
# Records and access
hashed, encrypted, scrambled > hash; locked out, lockout > locked, failed logon
wrong password, failed attempt, unsuccessful, incorrect > failed; expire, lapse, run until, runs out > valid until, expiry, end
keyed, typed, input, submitted, posted by > entered, created, user; touched, amended, altered, revised > changed, modified
explanation, justification, grounds > reason, cause; free text, wording > description, text, comment; attachment, file, document
unique, key > id, number; external, outside, third party; legacy, old > former, previous; duplicate, double, twice
private, pii, personally identifiable, personal data, gdpr > personal; coordinates, gps, map > latitude, longitude, spatial
`;
