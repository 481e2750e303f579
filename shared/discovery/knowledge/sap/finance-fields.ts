/** Fields of SAP's financial accounting, asset accounting and controlling. */
export const FINANCE_FIELDS = `
# Documents
BUKRS,RBUKRS company code; BUTXT company name; RCOMP group company; BELNR,DOCNR accounting document number
GJAHR,RYEAR fiscal year; MONAT,POPER,PERIO fiscal posting period; BUZEI,DOCLN line item number; BLART document type
BLDAT document date; BUDAT posting date; CPUDT entry date; CPUTM entry time; WWERT currency translation date
XBLNR external reference number; BKTXT header text; SGTXT line item text; BSTAT document status; BVORG cross company number
STBLG reversal document number; STJAH reversal fiscal year; STGRD reversal reason; XREVERSAL,XSTOV reversal flag
STODT planned reversal date; DBBLG recurring entry number; PPNAM parked by user name; AWTYP origin document type
AWKEY,AWREF origin document key; GLVOR,VORGN,VRGNG business transaction; RLDNR ledger; LDGRP ledger group; RRCTY record type
BSCHL posting key; KOART account type; SHKZG,DRCRK debit or credit indicator; UMSKZ,UMSKS special ledger indicator
ZUONR assignment reference; XREF1,XREF2,XREF3 partner reference key; XNEGP negative posting flag; REINDAT invoice receipt date
# Amounts and currencies
DMBTR,HSL amount in local currency; WRBTR,WSL,TSL amount in document currency; DMBE2,KSL amount in group currency
DMBE3,OSL amount in third currency; PSWBT ledger amount; PSWSL ledger currency; MSL quantity; NEBTR net payment amount
WAERS,WAERK,RTCUR,RWCUR currency; HWAER,RHCUR local currency; HWAE2,RKCUR group currency; HWAE3 third currency
KURSF,UKURS,WKURS,KURSK,KURRF currency exchange rate; KURST exchange rate type; FCURR source currency; TCURR target currency
GDATU rate valid from date; FFACT source currency factor; TFACT target currency factor; CURRDEC currency decimal places
HSLVT,TSLVT,KSLVT balance carried forward; RPMAX last period number
# Accounts
HKONT,SAKNR,RACCT,SAKTO general ledger account number; KTOPL chart of accounts; KTOKS account group; GKONT offset account
XBILK balance sheet account flag; GVTYP profit and loss account type; BILKT group account number; ALTKT alternative account
MITKZ reconciliation account type; XOPVW open item management flag; XSPEB posting block; XSPEA creation block
FSTAG field status group; PERIV fiscal year variant; VERSN version; ERGSL financial statement item; FIPOS commitment item
# Payments, dunning and tax
AUGDT clearing date when paid; AUGBL clearing payment document number; AUGCP clearing entry date; AUGGJ clearing fiscal year
ZTERM payment terms; ZFBDT baseline date for payment due date; NETDT net due date; ZBD1T,ZBD2T cash discount days
ZBD3T net payment days; ZBD1P,ZBD2P cash discount percent; SKFBT cash discount base amount; SKNTO,WSKTO cash discount amount
ZLSCH,RZAWE payment method; ZLSPR payment block; VALUT value date; KIDNO payment reference; RSTGR payment difference reason
REBZG related invoice number; EMPFB payee or payer; LAUFD payment run date; LAUFI payment run id; RWBTR paid amount
VBLNR payment document number; ZALDT payment date; MANSP dunning block; MANST,MAHNS dunning level; MADAT last dunning date
MSCHL dunning key; MABER dunning area; MAHNA dunning procedure; MWSKZ tax code; MWSTS,HWSTE tax amount in local currency
WMWST,FWSTE,WMWST1 tax amount; HWBAS,FWBAS tax base amount; QSSKZ,WT_WITHCD withholding tax code; QBSHB withholding tax amount
QSSHB withholding tax base amount; KTOSL account determination key; FDLEV cash planning level; FDTAG cash planning date
# Controlling and projects
KOKRS controlling area; KOSTL,RCNTR cost center; PRCTR profit center; PPRCT,PPRCTR partner profit center; KSTAR cost element
GSBER,RBUSA business area; PARGB partner business area; FKBER,RFAREA,FUNC_AREA functional area; LSTAR activity type
KOSAR cost center category; VERAK responsible person; VERAK_USER responsible user; KHINR hierarchy node; ABTEI department
BKZKP,BKZKS,BKZER actual posting lock; PKZKP,PKZKS,PKZER plan posting lock; WRTTP value type; WKGBTR,WTGBTR,WOGBTR cost amount
AUFNR order number; AUTYP order category; KSTRG cost object; PAOBJNR profitability segment; ERKRS operating concern
PROJK,PS_PSP_PNR,PSPNR,POSID,PSPEL project work breakdown element; PSPID project id; NPLNR project network; POST1 description
GEBER fund; FISTL funds center; FIKRS funds management area; KALSM costing or pricing procedure; SETNAME set name
SETCLASS set class; VALFROM lowest value; VALTO highest value
# Fixed assets
ANLN1 fixed asset number; ANLN2 fixed asset subnumber; ANLKL asset class; AKTIV capitalization date; DEAKT retirement date
ZUGDT first acquisition date; AFABE depreciation area; AFASL depreciation method; NDJAR useful life in years
AFABG depreciation start date; KANSW acquisition cost; KNAFA accumulated depreciation amount; NAFAG posted depreciation amount
ANBTR asset posting amount; ANBWA asset transaction type; BZDAT asset value date; INVNR inventory tag number
`;
