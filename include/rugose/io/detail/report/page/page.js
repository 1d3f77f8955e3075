// The report's main script: it sets up each section, and runs the clock.
import {find, make, run} from './elements.js';
import {unpackFrame} from './grids.js';
import {quantityText} from './numbers.js';
import {setUpSeries} from './plots.js';
import {setUpFields} from './slices.js';
import {setUpSurface} from './surface.js';

function setUpClock(times, show) {
  const slider = find('#time'), button = find('#play'), last = times.length - 1;
  let timer = null;
  const pause = () => {
    clearTimeout(timer);
    timer = null;
    button.textContent = 'Play';
  };
  // A run plays in at most about ten seconds.
  const leap = Math.ceil(times.length / 200), delay = Math.max(50, Math.min(400, 8000 / times.length));
  const play = index => {
    slider.value = index;
    button.textContent = 'Pause';
    timer = setTimeout(() => play(Math.min(index + leap, last)), delay);
    show();
    if (index === last) pause();
  };
  button.onclick = () => timer === null ? play(slider.valueAsNumber % last) : pause();
  button.disabled = slider.disabled = last === 0;
  slider.max = last;
  slider.value = last;
  slider.oninput = () => {
    pause();
    show();
  };
  find('#clock').hidden = false;
}

function dimComments(listing) {
  listing?.replaceChildren(...listing.textContent.split(/((?:^|(?<= ))# .*)/m).map(
      (part, index) => index % 2 === 0 ? part : make('span', {className: 'comment'}, part)));
}

const frames = await Promise.all(run.frames.kept.map(unpackFrame));
const times = frames.length > 0 ? frames.map(frame => frame.time) : run.rows.kept.map(row => row[0]);
const showSurface = setUpSurface(frames), showFields = setUpFields(frames, show);
const markSeries = setUpSeries(run.rows.kept);

function show() {
  const index = find('#time').valueAsNumber;
  find('#time').ariaValueText = find('#now').value = `t = ${quantityText(times[index], run.timeUnit, 6)}`;
  showSurface(frames[index]);
  showFields(frames[index]);
  markSeries(times[index]);
}

dimComments(find('#parameters'));
let remark = frames.length < run.frames.seen ? `The slider holds ${frames.length} of ${run.frames.seen} times.` : '';
if (times.length === 0) {
  remark = 'Nothing was observed.';
} else {
  setUpClock(times, show);
  show();
}
Object.assign(find('#status'), {textContent: remark, className: 'hint', hidden: remark === ''});
document.body.dataset.ready = true;
