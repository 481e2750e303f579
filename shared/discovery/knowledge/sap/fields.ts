import { glossaryOf } from '../lists.ts';
import { COMMON_FIELDS } from './common-fields.ts';
import { DETAIL_FIELDS } from './detail-fields.ts';
import { FINANCE_FIELDS } from './finance-fields.ts';
import { LOGISTICS_FIELDS } from './logistics-fields.ts';
import { PEOPLE_FIELDS } from './people-fields.ts';

/** Fields that mean something else, or something narrower, in one table. */
const TABLE_FIELDS = `
T001W.NAME1 plant name; PA0001.WERKS personnel area; PA0002.NAME2 maiden name; PA0002.CNAME complete name; PA0016.EINDT hire date
VBRK.VBELN,VBRP.VBELN customer invoice number; LIKP.VBELN,LIPS.VBELN delivery number; VBAK.VBELN,VBAP.VBELN sales order number
VBAK.KUNNR sold to customer; LIKP.KUNNR ship to customer; RBKP.BELNR,RSEG.BELNR vendor invoice number
EKPO.MENGE ordered quantity; EKET.MENGE scheduled quantity; EBAN.MENGE requested quantity; STPO.MENGE component quantity
EKKO.AEDAT creation date; CSKT.KTEXT cost center name; CEPCT.KTEXT profit center name; USR02.CLASS user group
SKAT.TXT20,SKAT.TXT50 general ledger account name; CDPOS.FNAME changed field name; STKO.BMENG base quantity
`;

/** What SAP ERP's field names mean, by `field` or by `table.field`. */
export const SAP_FIELDS = glossaryOf(
  COMMON_FIELDS,
  FINANCE_FIELDS,
  LOGISTICS_FIELDS,
  PEOPLE_FIELDS,
  DETAIL_FIELDS,
  TABLE_FIELDS,
);
