import type { JSX } from 'preact';
import { call } from '../api.ts';
import { useAction } from '../hooks.ts';
import { navigate, runLink } from '../routes.ts';
import { Button } from './controls.tsx';
import { Failure } from './feedback.tsx';

/** Starts a full sync and goes to its run. */
export function SyncButton({ connectionId }: { connectionId: number }): JSX.Element {
  const sync = useAction(async () => {
    const { run_id } = await call<{ run_id: string }>('POST', `/connections/${connectionId}/trigger-sync`);
    navigate(runLink(connectionId, run_id));
  });
  return (
    <>
      <Button look="primary" isBusy={sync.isBusy} onClick={sync.run}>
        Sync now
      </Button>
      <Failure error={sync.error} />
    </>
  );
}
