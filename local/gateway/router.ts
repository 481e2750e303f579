export interface RouteMatch<Target> {
  routeKey: string;
  target: Target;
  pathParameters: Record<string, string>;
}

export type Router<Target> = (method: string, path: string) => RouteMatch<Target> | undefined;

const LITERAL = 0;
const PARAMETER = 1;
const GREEDY = 2;

function kindOf(segment: string): number {
  if (!segment.startsWith('{')) return LITERAL;
  return segment.endsWith('+}') ? GREEDY : PARAMETER;
}

/** Matches as API Gateway does: a literal segment beats `{id}`, which beats `{rest+}`. Throws on bad percent-encoding. */
export function createRouter<Target>(targets: Map<string, Target>): Router<Target> {
  const routes = [...targets]
    .map(([routeKey, target]) => {
      const [method, path = ''] = routeKey.split(' ');
      const segments = path.split('/');
      return { routeKey, target, method, segments, rank: segments.map(kindOf).join('') };
    })
    .sort((a, b) => a.rank.localeCompare(b.rank));

  return (method, path) => {
    const segments = path.split('/').map(decodeURIComponent);
    for (const route of routes) {
      const pathParameters = route.method === method && matchSegments(route.segments, segments);
      if (pathParameters) return { routeKey: route.routeKey, target: route.target, pathParameters };
    }
    return undefined;
  };
}

function matchSegments(patterns: string[], segments: string[]): Record<string, string> | undefined {
  const parameters: Record<string, string> = {};
  for (const [index, pattern] of patterns.entries()) {
    const kind = kindOf(pattern);
    const value = kind === GREEDY ? segments.slice(index).join('/') : segments[index];
    if (kind === LITERAL) {
      if (value !== pattern) return undefined;
      continue;
    }
    if (!value) return undefined;
    parameters[pattern.replace(/[{+}]/g, '')] = value;
    if (kind === GREEDY) return parameters;
  }
  return patterns.length === segments.length ? parameters : undefined;
}
