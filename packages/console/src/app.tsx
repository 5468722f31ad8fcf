import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useLive } from './api.js';
import { HistoryPage } from './pages/history-page.js';
import { OverviewPage } from './pages/overview-page.js';
import { SessionPage } from './pages/session-page.js';
import { useRoute } from './route.js';

function App() {
  const { page, id, params } = useRoute();
  const { overview, isConnected } = useLive();
  return (
    <>
      <header>
        <a class="brand" href="#/">
          <img src="icon.svg" alt="" width="20" height="20" />
          wdgrid
        </a>
        <nav>
          <a href="#/" aria-current={page === '' ? 'page' : undefined}>
            Overview
          </a>
          <a href="#/history" aria-current={page === 'history' ? 'page' : undefined}>
            History
          </a>
        </nav>
        <span role="status" class={`badge ${isConnected ? 'good' : 'warn'}`}>
          {isConnected ? 'Connected' : 'Connecting…'}
        </span>
        <ThemeButton />
      </header>
      <main>
        {overview?.fault && (
          <p role="alert" class="notice bad">
            No session can start: {overview.fault}
          </p>
        )}
        {page === 'history' && <HistoryPage params={params} />}
        {page === 'session' && <SessionPage key={id} id={id} />}
        {page !== 'history' && page !== 'session' && overview && (
          <OverviewPage live={overview} params={params} />
        )}
      </main>
    </>
  );
}

function ThemeButton() {
  const [isDark, setDark] = useState(() => {
    const chosen = localStorage.getItem('wdgrid-theme');
    return chosen ? chosen === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  });
  useEffect(
    () => document.documentElement.style.setProperty('color-scheme', isDark ? 'dark' : 'light'),
    [isDark],
  );
  const toggle = () => {
    localStorage.setItem('wdgrid-theme', isDark ? 'light' : 'dark');
    setDark(!isDark);
  };
  return (
    <button type="button" onClick={toggle}>
      {isDark ? 'Light' : 'Dark'}
    </button>
  );
}

render(<App />, document.body);
