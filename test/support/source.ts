// const source = openSource(oktaConnector, { configuration, credentials }); // optional: mappedPaths, now, sleep
// const { records, ids, members, deleted, skipped, warnings, watermark, pages } = await collect(source.readAll());
// source.sleeps lists the waits, none of which really happened.
export { collect } from '../../shared/connectors/conformance/listing.ts';
export { openSource } from '../../shared/connectors/conformance/open-source.ts';
