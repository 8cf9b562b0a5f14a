import { render } from 'preact';
import { startFeed } from './daemon/feed.ts';
import { startAudio } from './listen/listening.ts';
import { startScene } from './live/scene.ts';
import { startZoom } from './live/zoom.ts';
import { App } from './shell/app.tsx';
import './styles/index.css';

startScene();
startZoom();
startAudio();
startFeed();
render(<App />, document.getElementById('app') ?? document.body);
