import { JSONParser, TokenType } from '@streamparser/json';
import { isJsonObject, type JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';

const ENTRIES = 'Report_Entry';

function malformed(fault: string): SourceError {
  const remedy = "Check that report_url is the report's web service URL, and that the report runs in Workday.";
  return new SourceError('malformed', `Workday's report ${fault}. ${remedy}`);
}

/** The entries of a report, as they arrive. It ends without an error only if the whole document came. */
export async function* parseReport(body: AsyncIterable<Uint8Array>): AsyncIterable<JsonObject> {
  const parser = new JSONParser({ paths: [`$.${ENTRIES}.*`], keepStack: false });
  const parsed: unknown[] = [];
  let depth = 0;
  let lastText: unknown;
  let key: unknown;
  let hasEntries = false;
  parser.onValue = ({ value }) => parsed.push(value);
  parser.onToken = ({ token, value }) => {
    if (token === TokenType.STRING) lastText = value;
    if (token === TokenType.COLON) key = lastText;
    if (token === TokenType.LEFT_BRACKET && depth === 1 && key === ENTRIES) hasEntries = true;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth += 1;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth -= 1;
  };

  for await (const chunk of body) {
    try {
      parser.write(chunk);
    } catch {
      // The parser's own message would quote the report.
      throw malformed('is not valid JSON');
    }
    for (const entry of parsed.splice(0)) {
      if (!hasEntries || !isJsonObject(entry)) throw malformed(`has a ${ENTRIES} that is not a list of rows`);
      yield entry;
    }
  }
  if (depth !== 0) throw malformed('was cut short');
  if (!hasEntries) throw malformed(`has no ${ENTRIES} list`);
}
