// Types only, so no server code reaches the browser, and a change to a reply fails the console's type check.
import type * as z from 'zod';
import type { healthSchema, testResultSchema } from '../shared/connections/live-checks.ts';
import type { templateSchema } from '../shared/connections/templates.ts';
import type { discoveryStatusSchema, tableJobSchema } from '../shared/discovery/progress.ts';
import type { deliveryStatusSchema } from '../shared/publishing/delivery-status.ts';
import type { jobSchema } from '../shared/sync/views.ts';

export type { FieldError } from '../shared/api/problem.ts';
export type { FieldView as SourceField } from '../shared/connections/fields.ts';
export type { ConnectionView as Connection } from '../shared/connections/view.ts';
export type { Entry as CatalogueEntry } from '../shared/discovery/catalogue.ts';
export type { CollectionMappings } from '../shared/mapping/authoring.ts';
export type { Rule, RuleObject, Rules } from '../shared/mapping/contract.ts';
export type { Preview } from '../shared/mapping/preview.ts';
export type { RunView as Run } from '../shared/sync/views.ts';

export type Delivery = z.infer<typeof deliveryStatusSchema>;
export type Discovery = z.infer<typeof discoveryStatusSchema>;
export type Health = z.infer<typeof healthSchema>;
export type Job = z.infer<typeof jobSchema>;
export type TableJob = z.infer<typeof tableJobSchema>;
export type Template = z.infer<typeof templateSchema>;
export type TestResult = z.infer<typeof testResultSchema>;
export type Values = Record<string, unknown>;
