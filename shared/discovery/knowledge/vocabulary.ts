import { wordSetOf } from './lists.ts';

/** Words to look for in names that are written with no breaks, such as `nationalidnumber`. */
export const VOCABULARY = wordSetOf(`
id by to of on is in at as no per due end key tax job pay day net fee lot bin log url use web row ship bill sell
absence access account accounting accrual action active activity actual address adjustment agent alternate amount
annual applicant approval approved approver area asset assembly assignment attribute author authority available average
balance bank base batch begin billable billing birth blocked body bonus book branch budget business buyer calendar
campaign cancelled candidate capacity card carrier cash category center change changed channel charge check city class
classification clearing client close closed code color comment commission company component condition consolidated contact
contract conversion cost count country county create created creation credit currency current custom customer cycle
daily data date datum days debit default deleted delivery demographics department deposit description detail direct discount
discontinued display division document domain duration earned effective elimination email employee employment entered
entity entry estimated event exchange expected expense expiration expiry external family field file finished first
fiscal fixed flag foreign form format freight frequency from full function gender general given goods grade gross group
guid hash header hire historical history hold holder home hours identifier image inactive income index initial internal
inventory invoice issue item journal label labor language last lead leave ledger legal length level limit line link list
local location locked login main maintenance make manager manufacture marital master material measure member memo
message method middle mobile model modified month name national next node note number office online open opening
operation option order ordered organization original owner paid parent part partner party password payable payment
payroll percent period person personal phone photo place plan planned point policy position post postal posted posting
preferred price primary print priority process product production profile profit project promotion province purchase
purchasing quantity quota quote rate rating reason receipt receivable received record reference region register
rejected release reorder report request required resource resume return revenue reversal review reviewer revision role route
routing safety salaried salary sale sales salt schedule scheduled scrap scrapped search secret security segment sequence
serial service session shelf shift shipment shipping short sick site size source spatial special standard start state
statement status stock stocked store street style sub subsidiary suffix summary supervisor supplier system target
template term termination terms territory text time title token total tracking transaction transfer type unit update
updated user vacation valid value vendor version volume warehouse week weight work worker year zip zone
`);

/** Words that carry no meaning of their own in a question or a comment. */
export const STOP_WORDS = wordSetOf(`
a an the of to in on at by for from with as and or is are was were be been being do does did has have had it its this
that these those there their they them we our us you your i my me he his she her s what which where how can could would
should will if whether into about any each some someone something find show tell kept keep stored hold holds column
field table specifies specify indicates contains used get got given much many who when up out still also such not
`);
