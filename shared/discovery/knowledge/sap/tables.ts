import { glossaryOf } from '../lists.ts';

/** What SAP ERP's tables hold. */
export const SAP_TABLES = glossaryOf(`
# Financial accounting
BKPF accounting journal entry header; BSEG accounting journal entry line item; ACDOCA universal journal line item
BSID open receivable item of a customer; BSAD cleared receivable item of a customer; BSIK open payable item of a vendor
BSAK cleared payable item of a vendor; BSIS open general ledger item; BSAS cleared general ledger item
BSET tax line of an accounting document; BSEC one time vendor or customer on a document; VBKPF parked journal header
SKA1 general ledger account master; SKB1 general ledger account per company; SKAT general ledger account text
FAGLFLEXA general ledger actual line item; FAGLFLEXT,GLT0 general ledger totals; FAGL_011PC financial statement node
FAGL_011ZC financial statement account range; FAGL_011QT financial statement node text; T011 financial statement version
BNKA bank directory; TIBAN iban of a bank account; T012 house bank; T012K house bank account; PAYR check register
REGUH payment run settlement; REGUP payment run paid item; FEBKO bank statement header; FEBEP bank statement line
MHNK dunning run per account; MHND dunning run item; T001 company code; T880 group company; T003 journal document type
T004 chart of accounts; T007A tax code; T009 fiscal year variant; T009B fiscal period; T001B open posting period
T052 payment terms; T014 credit control area; T030 automatic account assignment; T881 ledger; TGSB business area
TCURR currency exchange rate; TCURC currency; TCURT currency text; TCURX currency decimals; TCURF exchange rate factor
ANLA fixed asset master; ANLB fixed asset depreciation terms; ANLC fixed asset yearly values; ANEP fixed asset posting
ANLZ fixed asset assignment; ANEK fixed asset document header; WITH_ITEM withholding tax item
# Controlling and projects
CSKS cost center master; CSKT cost center text; CSKA,CSKB cost element; CSKU cost element text; CSLA activity type
CEPC profit center master; CEPCT profit center text; COBK controlling document header; COEP controlling line item
COSP primary cost totals; COSS secondary cost totals; TKA01 controlling area; TKA02 controlling area assignment
AUFK internal or production order master; GLPCA profit center line item; KEKO cost estimate; KEPH cost component
PROJ project; PRPS project work breakdown element; PRHI project hierarchy; SETHEADER hierarchy set
SETHEADERT hierarchy set text; SETNODE hierarchy set node; SETLEAF hierarchy set value
# Customers, vendors and partners
KNA1 customer master; KNB1 customer accounting data per company; KNVV customer sales data; KNBK customer bank details
KNVK customer contact person; KNVP customer partner role; KNVI customer tax status; KNKK,KNKA customer credit control
KNB5 customer dunning data; KNVH customer hierarchy; KNMT customer material record; KNC1 customer balances
LFA1 vendor master; LFB1 vendor accounting data per company; LFM1 vendor purchasing data; LFBK vendor bank details
LFBW vendor withholding tax; LFC1 vendor balances; BUT000 business partner master; BUT020 business partner address link
BUT0BK business partner bank details; BUT0ID business partner identity document; BUT050 business partner relationship
BUT100 business partner role; ADRC postal address; ADR2 telephone number; ADR3 fax number; ADR6 email address
ADRP person name; ADRCT address note; ADRT communication note; ADCP person at an address; VCNUM,CCARD payment card
# Materials and purchasing
MARA material master; MAKT material text; MARC material planning data per plant; MARD material stock per storage location
MARM material unit of measure; MBEW material valuation; MBEWH material valuation history; MVKE material sales data
MLAN material tax status; MLGN material warehouse data; MEAN material barcode; MCH1,MCHA batch; MCHB batch stock
MKPF goods movement header; MSEG,MATDOC goods movement item; MSKA sales order stock; MSKU stock at a customer
MSLB stock at a vendor; MKOL vendor consignment stock; MSFD stock in transit; RESB material reservation item
RKPF material reservation header; EKKO purchase order header; EKPO purchase order item; EKET purchase order schedule line
EKBE purchase order history; EKKN purchase order account assignment; EKES purchase order vendor confirmation
EKPA purchase order partner; EBAN purchase requisition; EBKN purchase requisition account assignment
EINA,EINE purchasing info record; EORD source list; RBKP vendor invoice header; RSEG vendor invoice item
RBCO vendor invoice account assignment; IKPF stock count header; ISEG stock count item; ESSR service entry sheet
T001W plant; T001L storage location; T001K valuation area; T023,T023T material group; T024 purchasing group
T024E purchasing organization; T134,T134T material type; T156,T156T movement type; T157D,T157E movement reason
T161,T161T purchasing document type; T179,T179T product hierarchy; T148,T148T special stock kind
LAGP warehouse bin; LQUA warehouse bin stock; LTAK warehouse transfer order header; LTAP warehouse transfer order item
# Sales and distribution
VBAK sales order header; VBAP sales order item; VBEP sales order schedule line; VBKD sales order commercial data
VBPA sales document partner; VBFA sales document flow; VBUK sales document header status; VBUP sales document item status
LIKP delivery header; LIPS delivery item; VBRK customer invoice billing header; VBRP customer invoice billing item
KONV,PRCD_ELEMENTS pricing condition of a document; KONH price record header; KONP price record item; VEDA sales contract
VTTK shipment header; VTTP shipment item; VEKP handling unit; FPLA,FPLT billing plan; FPLTC payment card transaction
TVKO,TVKOT sales organization; TVTW,TVTWT distribution channel; TSPA,TSPAT sales division; TVAK,TVAKT sales order type
TVFK billing type; TVLK delivery type; TVST shipping point; TVLS,TVLST delivery block; TVFS,TVFST billing block
TVAG,TVAGT rejection reason; TVAU,TVAUT order reason; TVBUR sales office; T151,T151T customer group; T171T sales district
# Production, maintenance and quality
AFKO production order header; AFPO production order item; AFVC,AFVV order operation; AFRU order confirmation
PLAF planned order; PLKO routing header; PLPO routing operation; MAPL material routing link; MKAL production version
MAST material bill of materials link; STKO bill of materials header; STPO bill of materials component
STAS bill of materials selection; CRHD work center; CRTX work center text; KAKO capacity; PBIM,PBED demand forecast
EQUI equipment master; EQKT equipment text; EQUZ equipment usage period; IFLOT functional location
ILOA maintenance object location; AFIH maintenance order; QMEL quality or maintenance notification; MPLA maintenance plan
IMRG measurement reading; QALS inspection lot; QAVE inspection decision; JEST object status; JCDS object status change
TJ02T system status text
# Human resources
PA0000 employee personnel action; PA0001 employee organizational assignment; PA0002 employee personal data
PA0003 employee payroll status; PA0004 employee disability; PA0006 employee home address; PA0007 employee working time
PA0008 employee basic pay; PA0009 employee bank details; PA0014 employee recurring payment; PA0015 employee one off payment
PA0016 employee contract; PA0021 employee family member; PA0022 employee education; PA0028 employee medical record
PA0031 employee reference number; PA0032 employee internal data; PA0041 employee key dates; PA0077 employee demographics
PA0105 employee communication; PA0167 employee health plan; PA0185 employee identity document; PA2001 employee absence
PA2002 employee attendance; PA2006 employee leave quota; CATSDB employee time sheet; HRP1000 organizational object
HRP1001 organizational relationship; T500P personnel area; T503 employee group; T527X organizational unit text
T528T position text; T510 pay scale; T512T wage type text
# Basis
USR01 user defaults; USR02 user logon data; USR04,UST04 user authorization profile; USR21 user address link
USH02 user logon history; AGR_USERS role assignment of a user; AGR_1251 role authorization value; AGR_DEFINE role
AGR_TCODES role transaction; AGR_TEXTS role text; TSTC transaction code; TOBJ authorization object; T000 sap system client
CDHDR change log header; CDPOS change log item; DD02L dictionary table; DD03L dictionary field; TBTCO background job
RFCDES remote connection; E070 transport request; EDIDC interchange document control; NAST output message
KLAH class; KSSK class assignment; S066 customer open orders for credit; TFACD factory calendar; DD03T,DD04T dictionary field text
T002 language; T005 country; T005T country text; T005S,T005U region; T005K dialling code; T006,T006A,T006T unit of measure
`);
