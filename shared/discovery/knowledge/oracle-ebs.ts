import { glossaryOf } from './lists.ts';

/** The module prefixes of Oracle E-Business Suite's tables. */
export const EBS_MODULES = glossaryOf(`
AP payables; AR,RA receivables; GL general ledger; PO purchasing; OE,ONT sales; MTL,INV inventory; HZ customer
PER,HR human resources; PAY payroll; FA fixed asset; PA project; FND application; WSH shipping; RCV receiving; QP pricing
CE cash management; XLA subledger accounting; IBY payments; WIP production; BOM bill of materials; CST costing; ZX tax
`);

/** Tables whose names do not say what they hold, without the endings `_ALL`, `_B`, `_TL`, `_F` and `_V`. */
export const EBS_TABLES = glossaryOf(`
HZ_PARTIES customer or other party; HZ_PARTY_SITES customer party site; HZ_LOCATIONS customer address
HZ_CUST_ACCOUNTS customer account; HZ_CUST_ACCT_SITES customer account site; HZ_CUST_SITE_USES customer site purpose
HZ_CONTACT_POINTS customer contact; HZ_CUSTOMER_PROFILES customer credit profile; RA_CUSTOMER_TRX customer invoice header
RA_CUSTOMER_TRX_LINES customer invoice line; RA_CUST_TRX_TYPES customer invoice type; RA_TERMS,AP_TERMS payment terms
RA_CUST_TRX_LINE_GL_DIST customer invoice ledger distribution; AR_PAYMENT_SCHEDULES customer invoice payment schedule
AR_CASH_RECEIPTS customer payment cash receipt; AR_RECEIVABLE_APPLICATIONS customer payment applied to an invoice
AP_INVOICES vendor invoice header; AP_INVOICE_LINES vendor invoice line; AP_CHECKS vendor payment; AP_SUPPLIERS,PO_VENDORS vendor
AP_SUPPLIER_SITES vendor address; IBY_EXT_BANK_ACCOUNTS vendor or customer bank details; PO_HEADERS purchase order header
PO_LINES purchase order line; PO_LINE_LOCATIONS purchase order shipment; PO_AGENTS buyer; OE_ORDER_HEADERS sales order header
OE_ORDER_LINES sales order line; MTL_SYSTEM_ITEMS inventory item master; MTL_PARAMETERS inventory organization
MTL_ONHAND_QUANTITIES_DETAIL stock on hand; GL_CODE_COMBINATIONS general ledger account; GL_DAILY_RATES currency exchange rate
GL_SETS_OF_BOOKS ledger; FND_USER application user; FND_RESPONSIBILITY application role; PER_ALL_PEOPLE employee person
PER_ALL_ASSIGNMENTS employee assignment; PER_PAY_PROPOSALS employee salary; PER_ADDRESSES employee home address
PER_PERIODS_OF_SERVICE employee period of employment; FA_ADDITIONS fixed asset master; HR_OPERATING_UNITS business unit
`);

/** Columns whose names mislead, by `column` or by `table.column`. */
export const EBS_FIELDS = glossaryOf(`
ORG_ID operating business unit id; SET_OF_BOOKS_ID ledger id; CODE_COMBINATION_ID general ledger account id
CUSTOMER_TRX_ID invoice id; TRX_NUMBER invoice transaction number; TRX_DATE invoice transaction date
FLOW_STATUS_CODE workflow status; SOLD_TO_ORG_ID sold to customer id; SHIP_TO_ORG_ID ship to customer site id
INVOICE_TO_ORG_ID bill to customer site id; SHIP_FROM_ORG_ID shipping warehouse id; AGENT_ID buyer id
JGZZ_FISCAL_CODE,NUM_1099 taxpayer id; PROPOSED_SALARY_N salary; AMOUNT_DUE_REMAINING outstanding balance amount due
ENTERED_DR entered debit amount; ENTERED_CR entered credit amount; ACCOUNTED_DR debit amount in ledger currency
ACCOUNTED_CR credit amount in ledger currency; EXTENDED_AMOUNT line total amount; SALESREP_ID salesperson id
MTL_SYSTEM_ITEMS.SEGMENT1 item number; PO_HEADERS.SEGMENT1 purchase order number; PO_REQUISITION_HEADERS.SEGMENT1 requisition number
AP_SUPPLIERS.SEGMENT1,PO_VENDORS.SEGMENT1 vendor number; PA_PROJECTS.SEGMENT1 project number
`);
