/** Fields that SAP uses across modules, and those of addresses, partners and users. */
export const COMMON_FIELDS = `
# Housekeeping
MANDT,MANDANT,RCLNT,CLIENT sap system client; SPRAS,LANGU,SPRSL language; ERNAM,CRUSR,ERFNAM created by user
ERDAT,ERSDA,CRDAT,ANDAT creation date; ERZET,CRTIM,ERFZEIT creation time; AENAM,CHUSR,UPNAM last changed by user
AEDAT,LAEDA,CHDAT,UPDAT,AEDTM last change date; USNAM entered by user name; UNAME,USERNAME user name
LOEVM,LOEKZ,LVORM,LKENZ,XLOEV,XDELE marked for deletion flag; DATAB,DATUV,BEGDA valid from start date
DATBI,DATUB,ENDDA valid until end date; TCODE transaction code; OBJNR object number; BEGRU authorization group
LOGSYS,AWSYS logical system; TXT20,TXT30,KTEXT,VTEXT,BEZEI,TEXT1 short text description; TXT50,LTEXT long text description
STAT,STATU status; INACT inactive flag; ZAEHL counter; DATUM date; UZEIT time of day; ADRNR,ADDRNUMBER address record key
UDATE change date; UTIME change time; CHANGENR change log number; OBJECTCLAS object class; TABNAME table name
CHNGIND kind of change; MSEHI unit of measure; MSEHL,MSEHT unit of measure text; DIMID unit dimension; ISOCD iso code
# Names and addresses
NAME1 name; NAME2 name 2; NAME3 name 3; NAME4 name 4; ANRED salutation; SORTL,SORT1,SORT2 search term
MCOD1,MCOD2,MC_NAME1 search name; MCOD3,MC_CITY1 search city; STRAS street address; ORT01,CITY1 city; ORT02,CITY2 district
PSTLZ,POST_CODE1 postal code; PSTL2,POST_CODE2 post office box postal code; PFACH,PO_BOX post office box
PFORT post office box city; LAND1,LAND country; LANDX country name; NATIO nationality; REGIO,BLAND region or state
COUNC county code; CITYC city code; HOUSE_NUM1,HSNMR house number; TELF1,TELNR,TEL_NUMBER telephone number
TELF2 second telephone number; TELFX,FAX_NUMBER fax number; TELX1,TELTX telex number; TELBX voice mailbox
SMTP_ADDR,INTAD email address; SMTP_SRCH search email address; KNURL,LFURL website; NAME_FIRST,NAMEV first name
NAME_LAST last name; NAMEMIDDLE middle name; NAME_CO care of; NAME_ORG1 organization name; PERSNUMBER person id
BIRTHDT date of birth; BIRTHPL place of birth; DEATHDT date of death; MARST marital status; XSEXM,XSEXF,SEXKZ gender
LZONE transport zone; TXJCD tax jurisdiction; LOCCO location coordinates; TIME_ZONE time zone; BAHNS,BAHNE rail station
# Customers and vendors
KUNNR customer number; LIFNR vendor number; PARTNER business partner number; KTOKD customer account group
KTOKK vendor account group; BRSCH industry sector; BRAN1 industry code; KONZS corporate group; VBUND,RASSC trading partner
STCD1,STCD2,STCD3,STCD4,STCD5,STENR tax id; STCEG vat registration number; STKZN natural person flag
STKZU liable for vat flag; XCPDK one time account flag; SPERR posting block; SPERM purchasing block; SPERZ payment block
SPERQ quality block; AUFSD sales order block; LIFSD delivery block; FAKSD billing block; CASSD sales block
NODEL deletion block; KUKLA customer class; NIELS market research area; UMSAT,UMSA1 yearly sales revenue
JMZAH number of employees; GFORM legal form; KNRZA,KNRZB alternative payer; LNRZA,LNRZB alternative payee
KNRZE,LNRZE head office account; FISKN fiscal address account; BBBNR,BBSNR global location number; SCACD carrier code
AKONT reconciliation general ledger account; ZWELS allowed payment methods; ZAHLS payment block; BUSAB accounting clerk
ALTKN former account number; EIKTO our account number with the partner; REPRF duplicate invoice check flag
FDGRV cash planning group; VZSKZ interest calculation key; TOGRU tolerance group; XVERR netting flag; MINDK minority status
KLIMK,KLIMG credit limit; SKFOR total receivables balance; CTLPC credit risk category; CRBLB credit block
KKBER credit control area; KNKLI credit account; VERKF vendor sales contact person; MINBW minimum order amount
PARNR contact person number; ABTNR contact department; PAFKT contact function; PROFS occupation
# Banks and cards
BANKN bank account number; BANKL,BANKK bank key routing number; BANKS bank country; BANKA bank name; BKONT bank control key
KOINH account holder name; BVTYP partner bank type; BKREF bank reference; XEZER direct debit permission; BRNCH bank branch
BNKLZ bank number; HBKID house bank; HKTID house bank account id; ZBNKN payee bank account number; ZIBAN payee iban
UBKNT our bank account number; CCNUM credit card number; CCINS card type; CCNAME cardholder name; CHECT check number
# Users and roles
BNAME user name; BCODE,PASSCODE,PWDSALTEDHASH password hash; GLTGV user valid from date; GLTGB user valid until date
USTYP user type; UFLAG user locked status; LOCNT failed logon count; TRDAT last logon date; LTIME last logon time
AGR_NAME role name; FROM_DAT valid from date; TO_DAT valid until date; ANAME created by user; PWDCHGDATE password changed
`;
