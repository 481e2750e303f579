/** Fields of SAP's human resources records. */
export const PEOPLE_FIELDS = `
# Every record
PERNR employee personnel number; SUBTY record subtype; OBJPS object id; SPRPS record locked flag; SEQNR sequence number
INFTY record type; ITXEX text exists flag; PREAS change reason; HISTO historical record flag; GRPVL grouping value
# Actions and assignment
MASSN personnel action type; MASSG personnel action reason; STAT1 custom status; STAT2 employment status; STAT3 special pay status
PERSA personnel area; BTRTL personnel subarea; PERSG employee group; PERSK employee subgroup; ABKRS payroll area
ORGEH organizational unit department; PLANS position; STELL job; ANSVH,CTTYP employment contract type; VDSK1 organizational key
ENAME employee full name; SNAME employee sort name; MSTBR supervisor area; SACHA payroll administrator; JUPER legal entity
SACHP personnel administrator; SACHZ time administrator; OTYPE object type; OBJID object id; SOBID related object id
RELAT relationship; PLVAR plan version; STEXT object name; PRBZT probation period; KDGFR notice period; CTEDT contract end date
PNALT former personnel number; KFZKZ employee licence plate
# The person
VORNA,FAVOR first name; NACHN,FANAM last name; NACH2 second last name; MIDNM middle name; RUFNM nickname; INITS initials
NCHMC search last name; VNAMC search first name; TITEL academic title; GESCH,FASEX gender
GBDAT,FGBDT,GBPAS date of birth; GBORT place of birth; GBLND country of birth; GBDEP region of birth; GBJHR year of birth
GBMON month of birth; GBTAG day of birth; FAMST marital status; FAMDT marital status date; ANZKD number of children
KONFE religion; NATI2,NATI3 further nationality; PERID national id or social security number; RACKY ethnicity
MILSA military status; VETST veteran status; DISAB,SBGRU,SBPRO disability; FAMSA family relationship
ICNUM identity document number; ICTYP identity document type; ANSSA address type; LOCAT address second line
USRID communication user id; USRID_LONG communication email address; USRTY communication type
# Time
SCHKN work schedule rule; ZTERF time recording status; EMPCT employment percent full time equivalent; TEILK part time flag
ARBST daily working hours; WOSTD weekly working hours; MOSTD monthly working hours; JRSTD yearly working hours
WKWDY working days per week; AWART absence or attendance type; ABWTG absence days; STDAZ absence hours; KTART leave quota type
BEGUZ start time; ENDUZ end time; CATSHOURS recorded hours; DAR date type; DAT date
# Pay
TRFAR pay scale type; TRFGB pay scale area; TRFGR pay grade; TRFST pay scale level; STVOR next pay rise date
ANSAL annual salary; ANCUR annual salary currency; BSGRD capacity utilization percent; DIVGV working hours per pay period
LGART,LGA wage type; BETRG,BET wage amount; ANZHL,ANZ number of units; EIN unit of time; EMFTX payee name; BNKSA bank details type
`;
