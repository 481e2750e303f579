import { glossaryOf } from './lists.ts';

// These systems use readable names, but some of the words are their own. Keys are lower case with no breaks.

const DYNAMICS_TABLES = `
glentry general ledger posting entry; custledgerentry customer receivable ledger entry; vendorledgerentry vendor payable ledger entry
itemledgerentry item stock movement entry; valueentry item cost value entry; salesheader sales order or quote header
salesline sales order or quote line; purchaseheader purchase order header; purchaseline purchase order line; job project job
purchinvheader vendor purchase invoice header; purchinvline vendor purchase invoice line; salesinvoiceheader customer sales invoice header
salescrmemoheader sales credit memo header; purchcrmemohdr purchase credit memo header; resource labor resource person
shiptoaddress customer ship to address; orderaddress vendor order address; alternativeaddress employee alternative address
custtable customer master; vendtable vendor master; inventtable item master; inventtrans stock movement; purchtable purchase order header
salestable sales order header; dirpartytable party; hcmworker worker; custtrans customer transaction; vendtrans vendor transaction
`;

const NETSUITE_TABLES = `
entity customer vendor or employee entity; entityaddress customer or vendor address; classification business class
transactionaccountingline general ledger posting line; accountingbook accounting ledger book
`;

const WORKDAY_TABLES = `
worker employee worker; workerhistory employee worker history; personalinformation employee personal information
workerposition employee worker position; workerleavestatus employee leave of absence status; personname employee person name
`;

const DYNAMICS_FIELDS = `
dataareaid company id; recid record id; systemid record id; noseries number series; globaldimension1code department dimension code
globaldimension2code project dimension code; genbuspostinggroup general business posting group; qtyperunitofmeasure units per package
`;

const NETSUITE_FIELDS = `
tranid transaction document number; trandate transaction date; entityid entity name or number; acctnumber ledger account number
accttype account type; altname alternate name; altemail alternate email; altphone alternate phone; isinactive inactive flag
foreigntotal total amount in transaction currency; foreignamount amount in transaction currency; mainline header line flag
otherrefnum customer purchase order or check number; salesrep salesperson; addr1 address 1; addr2 address 2; addr3 address 3
taxidnum tax id; sspecacct special account type; iselimination intercompany elimination flag; isperson is an individual
`;

const WORKDAY_FIELDS = `
wid workday id; supervisoryorganization supervisory organization team; businesstitle business job title
continuousservicedate seniority continuous service date; worktag accounting tag; comparatio compensation to range ratio
`;

/** Tables of Dynamics, NetSuite and Workday. */
export const SUITE_TABLES = glossaryOf(DYNAMICS_TABLES, NETSUITE_TABLES, WORKDAY_TABLES);
export const SUITE_FIELDS = glossaryOf(DYNAMICS_FIELDS, NETSUITE_FIELDS, WORKDAY_FIELDS);
