/** Less common fields of SAP's central tables. A name without its number, such as `VGW`, covers the whole series. */
export const DETAIL_FIELDS = `
# Accounting
KURS2,KURS3,KURSX,TXKRS,KZKRS further exchange rate; FRATH unplanned freight cost; XMWST calculate tax flag; GRPID batch input session
PPDAT parking date; UPDDT last update date; PYIBAN payee iban; XRUEB back posting flag; ABPER settlement period; BUPLA business place
ANFBN bill of exchange request; BDIFF valuation difference amount; RDIFF realized exchange gain or loss amount; BEWAR,RMVCT movement type
ESRNR payment slip subscriber; ESRRE payment slip reference; FDWBT planned cash amount; FILKD branch account; LOKKT local account number
MNDID direct debit mandate; PYAMT payment amount; PYCUR payment currency; QSFBT withholding exempt amount; NAVHW non deductible tax amount
SPGRP,SPGRM,SPGRT,SPGRQ invoice blocking reason; TXDAT tax date; VERTN contract number; XANET net down payment flag; XRAGL clearing reversed flag
XZAHL payment transaction flag; ZOLLT customs tariff number; ZOLLD customs date; LZBKZ central bank reporting code; EGBLD destination country
WTG cost amount in transaction currency; WKG cost amount in controlling currency; WOG cost amount in object currency; WKF fixed cost amount
MEG total quantity; MEF fixed quantity; TWAER transaction currency; PAROB partner object; BEKNZ debit or credit indicator
SCNTR sending cost center; NKOST successor cost center; RUNIT unit of measure; BEZNK unplanned delivery cost; ERNAME entered by user name
# Customers, credit and partners
DBRTG,DBRAT credit rating; DTREV last credit review date; NXTRV next credit review date; REVDB last external review date
DBEKR recommended credit limit; DBPAY payment index; CASHA last payment amount; CASHD last payment date; CASHC last payment currency
SAUFT open sales value amount; SSOBL special liabilities amount; UEDAT date the credit limit was exceeded; SBGRP credit representative group
KRAUS credit agency number; OEIKW open order credit amount; VLIBB insured amount; VRSNR insurance policy number; VERDT insurance valid until date
LOCKB lockbox; KVERM account memo; ZSABE clerk at the customer; TLFNS clerk telephone number; TLFXS clerk fax number; ZUAWA sort key
ZINDT,DATLZ last interest date; XAUSZ account statement flag; XZVER payment history flag; WEBTR bill of exchange limit; KULTG check clearing days
PARGE gender; PARLA contact language; PAVIP important contact flag; PARAU contact note; PARVO signing authority; VRTNR sales representative
BRYTH visit frequency; ANTLF maximum partial deliveries; KZTLF partial delivery rule; KLABC customer abc class; PERFK invoicing calendar
BOKRE rebate eligible flag; PODKZ proof of delivery flag; CHSPL batch split flag; BPEXT external partner number; EMPLO employer
JOBGR occupation; XBLCK central block flag; PERNO employee personnel number; XSEXU unknown gender; VALDT fixed value date; VALTG extra value days
# Materials and stock
EXTWG external material group; ATTYP material category; ENTAR,KZUMW environmental flag; IHIVI viscous flag; ILOOS bulk or liquid flag
INHAL net contents; MAGRV packaging group; VHART packaging type; ERGEW allowed packing weight; STFAK stacking factor; SAISJ season year
MSTDE,MMSTD,MSTDV,VMSTD material status valid from date; QMPUR purchasing quality control flag; PROFL dangerous goods profile
AUSDT discontinuation date; NFMAT follow up material; KZKRI critical part flag; KAUTB automatic purchase order flag; KORDB source list required flag
FXHOR planning time fence; LOSGR costing lot size; LGRAD service level; EISLO minimum safety stock; SHZET safety time in days
RUEZT setup time; BEARZ processing time; TRANZ transit time; MAXLZ maximum storage period; LGPRO issue storage location
PRFRQ inspection interval; CASNR chemical registry number; KAUSF component scrap percent; RGEKZ backflush flag; SBDKZ dependent requirements rule
BWPRS,BWPS1 tax valuation price; BWPRH,BWPH1 commercial valuation price; VMVER previous period moving average price
VMSTP previous period standard price; VMKUM previous period stock quantity; VMSAL previous period stock value amount
VJVER previous year moving average price; VJSTP previous year standard price; VJKUM previous year stock quantity
VJSAL previous year stock value amount; VKSAL stock value at sales price; ZKDAT future price start date; ZPLPR,ZPLP future planned price
LPLPR current planned price; VPLPR previous planned price; KALNR cost estimate number; LWEDT last goods receipt date; VERAB available from date
QNDAT next inspection date; ZUSTD batch restricted flag; SINSM,KUINS,LBINS stock in quality inspection; SSPEM blocked stock quantity
SMBLN reversed goods movement number; UMCHA receiving batch; KZEAR final issue flag; KZVBR consumption posting; BNBTR delivery cost amount
WEANZ number of receipt slips; AUMNG minimum order quantity; LFMNG minimum delivery quantity; MTPOS item category group; SKTOF cash discount flag
ENWRT withdrawn value amount; XLOEK deleted flag; XFEHL missing part flag; XWAOK movement allowed flag; BAUGR parent assembly; DUMPS phantom item flag
# Deliveries and status
LFUHR delivery time; LGTOR warehouse door; LSTEL loading point; LIFEX external delivery number; TRSPG shipment block reason
SDABW special handling; BESTK,BESTA confirmation status; BUCHK posting status; TRSTA transport planning status; SPSTG overall blocked status
LVSTK,LVSTA warehouse activity status; PDSTK,PDSTA proof of delivery status; UVALL,UVALS incomplete status; LSSTK,LSSTA delivery block status
FSSTK,FSSTA billing block status; RFSTK,RFSTA reference status; BONBA rebate base amount; SKFBP cash discount base amount; ALAND departure country
# Production
APRIO order priority; FTRMS,FTRMP planned release date; GSUZP,GSUZS,GSUZI start time; GLUZP,GLUZS,GEUZI finish time; TERKZ scheduling type
MAUFNR parent order number; RUECK confirmation number; RMZHL confirmation counter; GMNGA confirmed yield quantity; RMNGA rework quantity
AUERU final confirmation flag; STOKZ reversed flag; ISDD actual start date; ISDZ actual start time; IEDD actual finish date
IEDZ actual finish time; ISMNW actual work hours; OFMNW remaining work hours; IDAUR actual duration; ISM confirmed activity; ILE activity unit
ANZMA number of employees; VGW standard activity time; VGE standard time unit; ARBEI planned work hours; DAUNO normal duration
DAUMI minimum duration; BMSCH base quantity; MGVRG operation quantity; FSAVD earliest start date; FSEDD earliest finish date
SSAVD latest start date; SSEDD latest finish date; ZWNOR queue time; ZTNOR move time; KAPID capacity id; KAPAR capacity category
AZNOR number of machines or workers; NGRAD capacity utilization percent; BEGZT shift start time; ENDZT shift end time; KALID,FABKZ factory calendar
# Configuration and users
KLART class type; CLINT internal class number; OBJEK classified object; DDTEXT description; MTBEZ material type name; BTEXT movement type name
EKOTX purchasing organization name; PGMNA program name; STRET street address; PSTLC postal code; POBOX post office box; LAISO iso language code
OCOD former password hash; BCDA password changed; CODVN password hash type; TZONE time zone; SCHKZ work schedule rule; SGMNT reporting segment
RFP reference employee personnel number; WWEEK working week; MINWO minimum weekly hours; MAXWO maximum weekly hours
`;
