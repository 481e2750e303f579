import { glossaryOf } from './lists.ts';

/** Short forms that are common in column names, whatever the system. */
export const ABBREVIATIONS = glossaryOf(`
# General
no,nr,num,nbr number; cd code; nm name; desc,descr,dsc description; dt date; ts,tstamp timestamp; tm time; typ type
flg flag; ind indicator; seq sequence; ref reference; cat,ctgy category; grp group; lvl level; src source; txt text
tgt target; dest destination; msg message; cmt comment; doc document; hdr header; dtl detail; hist history; ver version
cnt count; avg average; min minimum; max maximum; tot total; pct,perc percent; std standard; def,dflt default
prev previous; orig original; eff effective; exp expiry; upd,updt update; yr year; mth month; wk week; hrs hours
ytd year to date; qtr quarter; tz time zone; lang language; attr attribute; cfg,config configuration; info information
alt alternate; ext external; intl international; misc miscellaneous; calc calculation; appl application; sys system
# People
fname,forename first name; lname last name; mname middle name; dob,bday date of birth; birthdate birth date
emp,empl employee; mgr manager; supv supervisor; dept department; pos position; usr user; uid user id; pers person
ssn social security number; nino national insurance number; tin taxpayer id; ein employer tax id; sal salary
itin taxpayer id; natl national; fte full time equivalent; loa leave of absence; pto paid time off; hr human resources
sn surname; cn common name; dn distinguished name; upn user principal name; asg assignment; mrn medical record number
# Contact
addr,adr address; tel,ph telephone; mob mobile; msisdn mobile number; ctry,cntry country; prov province; apt apartment
zipcode,postcode postal code; lat latitude; lng,lon longitude; loc,locn location; terr territory; attn attention
# Security
pwd,passwd,pw password; auth authentication; cred,creds credential; otp,totp one time password; cert certificate
mfa,2fa multi factor authentication; perm,perms permission; acl access control list; jwt token; apikey api key
# Money
acct,acc,accnt account; amt amount; bal balance; curr,ccy currency; fx,exch exchange; pmt,pymt,pmnt payment
inv invoice; trx,txn,tran,trans transaction; gl general ledger; ap accounts payable; ar accounts receivable
je,jnl,jrnl journal; dr debit; cr credit; disc discount; lcy local currency; acy additional currency; fcy foreign currency
coa chart of accounts; cogs cost of goods sold; wip work in progress; fa fixed asset; depr depreciation; fin finance
prepmt prepayment; adj,adjmt,adjmnt adjustment; chk check; ccid account code combination id; acctd accounted
cvv,cvc,cvv2 card security code; ccn credit card number; aba routing number; bic swift code; ic intercompany
dim dimension; gen general; bus business; rcpt receipt; stmt statement; excl excluding; incl including; tol tolerance
# Trade and stock
cust customer; vend,vndr vendor; supp,suppl supplier; org organization; co,cmpny company; bu business unit
po purchase order; so sales order; ord order; purch purchase; req requisition; rma return authorization; qty quantity
uom unit of measure; prod product; mtl,matl material; sku stock keeping unit; bom bill of materials; mfg manufacturing
whse,wh warehouse; invt inventory; shpt,shpmt shipment; rcv receiving; rcd received; wt weight; vol volume
gtin,ean,upc barcode; gln global location number; sched schedule; proj project; mfr manufacturer; resp responsibility
`);
