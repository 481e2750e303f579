import type { Sensitivity } from '../../mapping/contract.ts';

export interface Concept {
  tags: string[];
  sensitivity: Sensitivity;
  /**
   * When it is personal data: `always`; `usually`, unless it belongs to a thing such as a warehouse; or only
   * `of people`, where the name or the table says so. Elsewhere, the last kind is merely internal.
   */
  personal?: 'always' | 'usually' | 'of people';
  /** Whether a mere yes or no already tells something, as for a disability. */
  tellingFlag?: boolean;
  /** With abbreviations spelt out. A `$` at the end ties a phrase to the end of the name. */
  phrases: string;
}

/** What names mean. Of the phrases that start at one word of a name, the longest counts. */
export const CONCEPTS: Concept[] = [
  {
    tags: ['credential'],
    sensitivity: 'restricted',
    phrases: `password; passphrase; passcode; secret; token; credential; api key; private key; access key; signing key
      encryption key; service key; license key; session key; salt; pin; recovery code; backup code; recovery question
      security answer; security question; connection string; authorization header; cookie; session id; unicode password`,
  },
  {
    tags: ['government_id'],
    sensitivity: 'restricted',
    personal: 'always',
    phrases: `social security; social insurance; national id; national identifier; national identification; passport
      national insurance; national number; driver license; drivers license; driving licence; driving license; visa number
      identity card; identity number; identity document; personal id; government id; residence permit; work permit
      aadhaar; cpf; personal identification; id card; taxpayer id; sin number; id document`,
  },
  {
    tags: ['tax', 'government_id'],
    sensitivity: 'confidential',
    personal: 'usually',
    phrases: `tax id; tax number; tax identification; tax identifier; tax registration; vat registration; vat number
      vat id; tax reference; fiscal code; eori`,
  },
  {
    tags: ['financial', 'bank_account'],
    sensitivity: 'restricted',
    personal: 'usually',
    phrases: 'bank account; iban; bank details; giro number; checking account; savings account; clabe',
  },
  {
    tags: ['financial', 'bank_account'],
    sensitivity: 'confidential',
    personal: 'usually',
    phrases: 'routing number; sort code; swift; bank branch; bank key; transit number; bank number; bank name; mandate',
  },
  {
    tags: ['financial', 'payment_card'],
    sensitivity: 'restricted',
    personal: 'always',
    phrases: `credit card; debit card; card number; payment card; card security code; pan; card expiry; last 4; last four
      expiry month; expiry year; expiration month; expiration year; card verification`,
  },
  {
    tags: ['financial', 'compensation'],
    sensitivity: 'restricted',
    personal: 'always',
    phrases: `salary; wage; compensation; base pay; gross pay; net pay; pay rate; hourly rate; annual pay; basic pay; bonus
      remuneration; severance; payslip; annual income; yearly income; household income; pension; garnishment; pay grade
      pay scale; stock option; credit score; earnings`,
  },
  {
    tags: ['health'],
    sensitivity: 'restricted',
    personal: 'always',
    tellingFlag: true,
    phrases: `medical; diagnosis; disability; blood; allergy; medication; prescription; pregnancy; sick; illness; tobacco
      health condition; health insurance; health record; vaccination; maternity; smoker; injury; genetic; biometric`,
  },
  {
    tags: ['demographic', 'special_category'],
    sensitivity: 'restricted',
    personal: 'always',
    tellingFlag: true,
    phrases: `ethnicity; ethnic; race; racial; religion; religious; sexual orientation; political; trade union; hispanic
      union membership; union code; criminal; conviction; caste; indigenous; lgbt; background check`,
  },
  {
    tags: ['demographic'],
    sensitivity: 'confidential',
    personal: 'always',
    tellingFlag: true,
    phrases: `birth; birthday; born; gender; sex; marital; nationality; citizenship; veteran; military; pronoun; death
      spouse; dependents; number of children; demographics; next of kin`,
  },
  {
    tags: ['name'],
    sensitivity: 'confidential',
    personal: 'always',
    phrases: `first name; last name; middle name; given name; family name; surname; maiden name; nickname; nick name
      initials$; salutation; honorific; preferred name; cardholder; card holder; account holder; contact person
      emergency contact; contact$; attention$; care of`,
  },
  {
    tags: ['name'],
    sensitivity: 'confidential',
    personal: 'of people',
    phrases: 'name$; alias$',
  },
  {
    tags: ['contact', 'email'],
    sensitivity: 'confidential',
    personal: 'usually',
    phrases: 'email; mail$; email address; mail address; proxy address; user principal name',
  },
  {
    tags: ['contact', 'phone'],
    sensitivity: 'confidential',
    personal: 'usually',
    phrases: 'phone; telephone; mobile; cellphone; fax; facsimile; telex; pager',
  },
  {
    tags: ['contact', 'address'],
    sensitivity: 'confidential',
    personal: 'usually',
    phrases: `address; street; city; town; postal code; post code; zip; county; house number; post office box; locality
      apartment; addressee`,
  },
  {
    tags: ['contact', 'address'],
    sensitivity: 'confidential',
    personal: 'of people',
    phrases: 'latitude; longitude; geolocation; coordinates; district; province; country$; home page; website',
  },
  {
    tags: ['online_identifier'],
    sensitivity: 'confidential',
    personal: 'always',
    phrases:
      'ip; ip address; mac address; device id; user agent; imei; advertising id; twitter; linkedin; facebook; skype',
  },
  {
    tags: ['identifier'],
    sensitivity: 'internal',
    personal: 'always',
    phrases: `username; user name; login$; login id; login name; logon name; user id; user security id; employee id
      employee number; personnel number; worker id; person id; patient id; sam account name; badge
      approver id; approved by; by user`,
  },
  {
    tags: ['profile'],
    sensitivity: 'confidential',
    personal: 'of people',
    phrases: 'photo; picture; image; avatar; signature; age; resume; biography; education; fingerprint',
  },
  {
    tags: ['employment'],
    sensitivity: 'confidential',
    personal: 'of people',
    phrases: 'termination; performance rating; disciplinary; leave reason; absence; rehire; clearance; vacation',
  },
  {
    tags: ['employment'],
    sensitivity: 'internal',
    phrases: 'job title; hire; employment; seniority; job; position; occupation',
  },
  {
    tags: ['owner'],
    sensitivity: 'internal',
    phrases: `owner; owned by; created by; modified by; updated by; changed by; entered by; approved by; assigned to; author
      approver; manager; supervisor; responsible; salesperson; purchaser; buyer; requester; creator; assignee`,
  },
  {
    tags: ['access'],
    sensitivity: 'internal',
    phrases: 'role; permission; privilege; entitlement; scope; access level; member of; groups; authorization; admin',
  },
  {
    tags: ['financial'],
    sensitivity: 'confidential',
    phrases:
      'amount; balance; revenue; profit; margin; credit limit; budget; cost; commission; credit rating; turnover',
  },
  {
    tags: ['financial'],
    sensitivity: 'internal',
    phrases: `price; discount; tax; vat; invoice; payment; ledger; debit; credit; exchange rate; bank; fee; freight
      depreciation; dunning; fiscal`,
  },
  {
    tags: ['organization'],
    sensitivity: 'internal',
    phrases: `department; division; cost center; profit center; company; organization; business unit; subsidiary; plant
      team; legal entity`,
  },
  { tags: ['location'], sensitivity: 'internal', phrases: 'country; region; location; site; warehouse; territory' },
  { tags: ['quantity'], sensitivity: 'internal', phrases: 'quantity; weight; volume; stock' },
  { tags: ['status'], sensitivity: 'internal', phrases: 'status; active; blocked; deleted; enabled; disabled; locked' },
  { tags: ['temporal'], sensitivity: 'internal', phrases: 'date; time; timestamp; at$; year; period' },
  { tags: ['free_text'], sensitivity: 'internal', phrases: 'description; comment; note; memo; remark' },
  { tags: ['identifier'], sensitivity: 'internal', phrases: 'id$; uuid; guid; identifier; number$; key$' },
  {
    tags: ['reference'],
    sensitivity: 'public',
    phrases: 'currency$; currency code$; unit of measure$; language$; language code$; locale$; time zone$; timezone$',
  },
];
