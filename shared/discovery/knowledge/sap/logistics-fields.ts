/** Fields of SAP's materials management, sales, production and maintenance. */
export const LOGISTICS_FIELDS = `
# Materials
MATNR material number; MAKTX,MAKTG material description; MTART material type; MATKL material group; MBRSH industry sector
WGBEZ material group name; BISMT former material number; MEINS base unit of measure; MEINH,LMEIN unit of measure
BRGEW gross weight; NTGEW net weight; GEWEI weight unit; VOLUM volume; VOLEH volume unit; LAENG length; BREIT width
HOEHE height; MEABM dimension unit; GROES size; EAN11,EANNR barcode; NUMTP barcode category; PRDHA,PRODH product hierarchy
WRKST basic material; NORMT industry standard name; MFRPN manufacturer part number; MFRNR manufacturer; LABOR design office
MHDHB total shelf life; MHDRZ minimum remaining shelf life; VFDAT shelf life expiry date; HSDAT manufacture date
XCHPF,XCHAR batch managed flag; CHARG batch number; LICHA vendor batch number; MSTAE,MMSTA material status
MSTAV,VMSTA material sales status; STOFF hazardous material number; TEMPB temperature condition; RAUBE storage condition
TRAGR transport group; LADGR loading group; UMREZ,UMVKZ unit conversion numerator; UMREN,UMVKN unit conversion denominator
HERKL country of origin; HERKR region of origin; STAWN customs tariff code; SERNP serial number profile; SERNR,SERGE serial number
PSTAT,VPSTA maintenance status; ZEINR drawing number; KZKFG configurable flag; SATNR generic material; SAISO season
# Planning and stock
WERKS,WERK,DWERK,PWERK plant; LGORT storage location; LGOBE storage location name; LGNUM warehouse number; LGTYP storage type
LGPLA,LGPBE storage bin; DISMM requirements planning type; DISPO material planner; DISLS lot sizing rule; DISGR planning group
MINBE reorder point; EISBE safety stock quantity; MABST maximum stock level; BSTMI minimum lot size; BSTMA maximum lot size
BSTFE fixed lot size; BSTRF rounding quantity; PLIFZ planned delivery lead time in days; WEBAZ goods receipt processing days
DZEIT in house production time; WZEIT replenishment lead time; BESKZ procurement type make or buy; SOBSL special procurement
MAABC,ABCIN abc class; MTVFP availability check rule; STRGR planning strategy; FEVOR production supervisor; AUSSS scrap percent
LABST,CLABS,KALAB,LBLAB,KULAB,SLABS unrestricted stock quantity on hand; INSME,CINSM,KAINS stock in quality inspection
SPEME,CSPEM,KASPE blocked stock quantity; EINME,CEINM restricted stock quantity; UMLME,UMLMC stock in transfer
TRAME stock in transit; RETME returned stock quantity; SOBKZ special stock indicator; INSMK stock type; DLINL last stock count date
LFGJA current fiscal year; LFMON current period; BWKEY valuation area; BWTAR valuation type; BWTTY valuation category
BKLAS valuation class; VPRSV price control method; VERPR moving average price; STPRS standard cost price; PEINH,KPEIN price unit
LBKUM valuated stock quantity; SALK3 stock value amount; ZKPRS future price; STPRV previous price; LAEPR last price change date
MBLNR goods movement document number; MJAHR goods movement year; ZEILE document item; BWART goods movement type
GRUND movement reason; MENGE quantity; ERFMG entered quantity; ERFME entry unit; UMWRK receiving plant; UMMAT receiving material
UMLGO receiving storage location; WEMPF goods recipient; ABLAD unloading point; FRBNR,BOLNR bill of lading; KZBEW movement kind
RSNUM reservation number; RSPOS reservation item; BDMNG required quantity; BDTER requirement date; ENMNG withdrawn quantity
# Purchasing
EBELN purchase order number; EBELP purchase order item; BSART purchasing document type; BSTYP purchasing document category
EKORG purchasing organization; EKGRP purchasing group buyer; EKNAM purchasing group name; BEDAT purchase order date
BANFN purchase requisition number; BNFPO purchase requisition item; AFNAM requester name; BADAT requisition date
BEDNR requirement tracking number; PREIS estimated price; NETPR net unit price; NETWR net value amount; BRTWR gross value amount
EFFWR effective value amount; BPRME price unit of measure; BSTME order unit; TXZ01,ARKTX item description; PSTYP item category
KNTTP account assignment category; EINDT item delivery date; SLFDT statistical delivery date; WEMNG received quantity
WAMNG issued quantity; ELIKZ delivery complete flag; EREKZ final invoice flag; WEPOS goods receipt expected flag
REPOS invoice expected flag; WEBRE receipt based invoice check; UEBTO over delivery tolerance; UNTTO under delivery tolerance
UEBTK unlimited over delivery flag; FRGKE,FRGKZ release approval indicator; FRGZU release approval status; FRGSX release strategy
FRGGR release group; FRGRL release pending flag; FRGDT release date; KDATB contract start date; KDATE contract end date
KTWRT,ZWERT target value amount; KTMNG,ZMENG target quantity; KONNR contract number; KTPNR contract item; INFNR info record number
IDNLF vendor material number; RESWK supplying plant; LLIEF supplying vendor; LIFRE invoicing vendor; ANGNR quotation number
ANGDT quotation deadline; IHREZ your reference; UNSEZ our reference; RETPO return item flag; LABNR order acknowledgement
BSTAE confirmation control; EBTYP confirmation category; VGABE history event type; BEWTP history category; ZEKKN assignment number
RMWWR gross invoice amount; RBSTAT invoice status; XRECH invoice flag; LFBNR reference document; PROCSTAT processing status
# Sales
VBELN sales document number; POSNR item number; AUART order type; VBTYP sales document category; AUDAT order document date
VKORG sales organization; VTWEG distribution channel; SPART sales division; VKBUR sales office; VKGRP sales group
BZIRK sales district; KDGRP customer group; KONDA customer price group; PLTYP price list; KONDM material price group
BSTNK,BSTKD customer purchase order number; BSTDK customer purchase order date; BSARK customer order channel
VDATU requested delivery date; AUGRU order reason; ABGRU rejection reason; LIFSK,LIFSP delivery block; FAKSK,FAKSP billing block
GUEBG contract valid from date; GUEEN contract valid until date; BNDDT quotation valid until date; AWAHR order probability
KWMENG,WMENG ordered quantity; KBMENG,BMENG,KLMENG confirmed quantity; LSMENG quantity to deliver; VRKME sales unit
ZIEME target unit; PSTYV item category; UEPOS parent item; MATWA entered material; KDMAT customer material number
WAVWR cost of goods amount; MWSBP,MWSBK tax amount; KZWI1,KZWI2,KZWI3,KZWI4,KZWI5,KZWI6 pricing subtotal
INCO1 incoterms delivery terms; INCO2 incoterms place; VSBED shipping condition; VSTEL shipping point; VSART shipping type
LPRIO delivery priority; AUTLF complete delivery flag; KZAZU combine orders flag; VWERK delivering plant; ROUTE shipping route
ETENR,ETENS schedule line number; ETTYP schedule line category; EDATU schedule line delivery date; MBDAT material availability date
LDDAT loading date; TDDAT transport planning date; KODAT picking date; WADAT planned goods issue date
WADAT_IST actual goods issue date when shipped; LFDAT delivery date; LFART delivery type; LFIMG,LGMNG delivered quantity
BTGEW total weight; ANZPK number of packages; TRAID vehicle id; TRATY vehicle type; PODAT proof of delivery date; TKNUM shipment number
KUNAG sold to customer; KUNWE ship to customer; KUNRG paying customer; KUNRE bill to customer; PARVW partner role
FKART billing type; FKDAT billing invoice date; FKIMG,FKLMG billed quantity; FKSTO cancelled invoice flag; FKTYP billing category
SFAKN cancelled invoice number; RFBSK accounting transfer status; FKREL billing relevance; PRSDT pricing date; FBUDA service date
VGBEL,VBELV preceding document number; VGPOS,POSNV preceding item; POSNN following item; VBTYP_N following document category
VBTYP_V,VGTYP preceding document category; AUBEL,KDAUF sales order number; AUPOS,KDPOS sales order item; RFMNG referenced quantity
RFWRT referenced amount; GBSTK,GBSTA overall status; LFSTK,LFSTA,LFGSK,LFGSA delivery status; FKSTK,FKSTA,FKSAK,FKSAA billing status
WBSTK,WBSTA goods movement status; KOSTK,KOSTA picking status; PKSTK,PKSTA packing status; ABSTK,ABSTA rejection status
CMGST credit check status; KNUMV,KNUMH pricing record number; KSCHL price condition type; KBETR condition rate or price
KWERT condition amount; KAWRT condition base amount; KPOSN condition item; KMEIN condition unit; KRECH calculation rule
KALKS customer pricing procedure; KTGRD,KTGRM account assignment group; TAXK1,TAXKD customer tax class; TAXM1 material tax class
KVGR1,KVGR2,KVGR3,KVGR4,KVGR5 extra customer group; MVGR1,MVGR2,MVGR3,MVGR4,MVGR5 extra material group; PROVG commission group
# Production, maintenance and quality
GSTRP planned start date; GLTRP planned finish date; GSTRS scheduled start date; GLTRS scheduled finish date
GSTRI actual start date; GLTRI,GETRI,LTRMI actual finish date; FTRMI actual release date; GAMNG,PSMNG total order quantity
GASMG,PSAMG planned scrap quantity; IGMNG,LMNGA confirmed yield quantity; IASMG,XMNGA confirmed scrap quantity; GMEIN unit of measure
PLNBEZ material to produce; PLNUM planned order number; PLNNR routing number; PLNTY routing type; AUFPL order routing number
VORNR operation number; LTXA1 operation description; ARBPL,ARBID work center; STEUS control key; VERID production version
STLNR bill of materials number; STLAL alternative bill of materials; STLAN bill of materials usage; STLTY bill of materials category
IDNRK component material; POSTP component category; BMEIN base unit; AUSCH component scrap percent; AENNR engineering change number
EQUNR equipment number; EQKTX equipment description; EQART equipment type; TPLNR functional location; HERST manufacturer
TYPBZ model number; BAUJJ construction year; INBDT start up date; ANSDT acquisition date; ANSWT acquisition cost
IWERK,SWERK maintenance plant; INGRP planner group; ILART maintenance activity; WARPL maintenance plan; PRIOK priority
QMNUM notification number; QMART notification type; QMTXT notification description; AUSVN malfunction start date
AUSBS malfunction end date; AUSZT downtime duration; PRUEFLOS inspection lot number; VCODE inspection decision code
`;
