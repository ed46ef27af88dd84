// Shows the page as it stood on the day, and for the economy, that its address names.
// Every page was written beforehand for every day: this only picks the one that stood.

const articles = [...document.querySelectorAll("article:not(#past)")];
const [slider, picker, chooser, past] = ["slider", "day", "economy", "past"].map(byId);
const ALL_DAYS = DATA.views[0].days;
const FIRST_DAY = dayOf(ALL_DAYS[0]);
const withinHistory = (day) => day < FIRST_DAY ? FIRST_DAY : day > DATA.day ? DATA.day : day;
const lastUpTo = (numbers, day) => numbers.findLastIndex((other) => other <= dayNumber(day));

// Null unless it is a real day, such as 2008-04-04 or 2008-4-4.
function parsedDay(text) {
  const parts = text.match(/^(\d{4})-(\d\d?)-(\d\d?)$/)?.slice(1);
  const day = parts?.map((part) => part.padStart(2, "0")).join("-");
  return Number.isFinite(dayNumber(day)) && dayOf(dayNumber(day)) === day ? day : null;
}

function wanted() {
  const address = new URLSearchParams(location.hash.slice(1) || location.search);
  const asked = parsedDay(address.get("day") ?? DATA.day);
  const place = Math.max(DATA.views.findIndex(({ name }) => name === address.get("economy")), 0);
  const day = withinHistory(asked ?? DATA.day);
  return { day, place, isMisread: day !== asked };
}

function addressOf({ day, place }) {
  const address = new URLSearchParams();
  if (day !== DATA.day) address.set("day", day);
  if (place > 0) address.set("economy", DATA.views[place].name);
  return `#${address}`;
}

function neighbours({ day, place }) {
  const { days } = DATA.views[place];
  return { previous: days.findLast((other) => other < dayNumber(day)), next: days.find((other) => other > dayNumber(day)) };
}

// render/past_pages.py describes a packed year.
async function pageOn(view, day) {
  const bytes = Uint8Array.from(atob(view.years[+day.slice(0, 4)]), (character) => character.charCodeAt(0));
  const { days, pages } = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  return pages[lastUpTo(days, day)];
}

let isTyping = false;

function setControls({ day, place, isMisread }) {
  const inWords = dayFormat.format(new Date(day));
  byId("dateline").textContent = DATA.dateline.replace(/\0(?!.*\0)/s, inWords);
  byId("bad-day").hidden = !isMisread;
  byId("rewound").hidden = day === DATA.day;
  document.body.classList.toggle("rewound", day !== DATA.day);
  slider.value = lastUpTo(ALL_DAYS, day);
  slider.setAttribute("aria-valuetext", inWords);
  if (!isTyping) picker.value = day;
  if (chooser) {
    chooser.selectedIndex = place;
    Object.assign(byId("up"), { hidden: place === 0, href: addressOf({ day, place: 0 }) });
  }
  for (const [id, number] of Object.entries(neighbours({ day, place }))) byId(id).disabled = number === undefined;
}

const shownArticle = () => document.querySelector("article:not([hidden])");
const nameOfFile = (ending) => `${DATA.views[wanted().place].name ?? "turnpoint"} ${wanted().day}.${ending}`;

async function show() {
  const wish = wanted();
  const { day, place } = wish;
  const page = day === DATA.day ? "" : await pageOn(DATA.views[place], day);
  past.querySelectorAll(".graph").forEach((element) => Plotly.purge(element));
  past.innerHTML = page;
  const article = day === DATA.day ? articles[place] : past;
  for (const other of [...articles, past]) other.hidden = other !== article;
  setControls(wish);
  // The links carry the day, so that one opened in a new tab keeps it.
  for (const link of past.querySelectorAll("a")) link.href = `#day=${day}&${link.hash.slice(1)}`;
  addPictureButtons(article, nameOfFile);
  await drawGraphs(article);
  document.body.dataset.drawn = day;
}

// Drawing takes longer than a slider's step, so only the newest wish is drawn.
let drawing = Promise.resolve();
let waiting = false;
function redraw() {
  if (!waiting) drawing = drawing.then(() => new Promise(requestAnimationFrame)).then(() => { waiting = false; }).then(show);
  waiting = true;
}

// A drag of the slider is one step of the browser's history, however many days it passes through.
let isDragging = false;
let addressGoneTo = null;
function go(change) {
  const now = wanted();
  const address = addressOf({ ...now, ...change });
  if (address === addressOf(now) && !now.isMisread) return setControls(now);
  addressGoneTo = address;
  location[isDragging ? "replace" : "assign"](address);
}

slider.max = ALL_DAYS.length - 1;
slider.oninput = () => {
  go({ day: dayOf(ALL_DAYS[slider.value]) });
  isDragging = true;
};
slider.onchange = slider.onpointerup = slider.onblur = () => { isDragging = false; };
for (const id of ["previous", "next"]) byId(id).onclick = () => go({ day: dayOf(neighbours(wanted())[id]) });

// A date that is being typed passes through others, so it is taken only on Enter, on leaving the box, or after a pause.
const TYPING_PAUSE_MS = 700;
let pause;
function takeDate() {
  clearTimeout(pause);
  isTyping = false;
  go({ day: parsedDay(picker.value) ? withinHistory(picker.value) : wanted().day });
}
Object.assign(picker, { min: FIRST_DAY, max: DATA.day });
picker.onblur = () => isTyping && takeDate();
picker.onkeydown = (event) => {
  clearTimeout(pause);
  isTyping = true;
  if (event.key === "Enter") takeDate();
};
picker.onkeyup = () => {
  clearTimeout(pause);
  if (isTyping && picker.validity.valid) pause = setTimeout(() => go({ day: picker.value }), TYPING_PAUSE_MS);
};
picker.onchange = () => isTyping || takeDate();

let placeShown = wanted().place;
window.onhashchange = () => {
  // Back or a link overrules whatever was being typed.
  if ((location.hash || "#") !== addressGoneTo) {
    clearTimeout(pause);
    isTyping = false;
  }
  addressGoneTo = null;
  if (wanted().place !== placeShown) scrollTo(0, 0);
  placeShown = wanted().place;
  redraw();
};

if (chooser) chooser.onchange = () => go({ place: chooser.selectedIndex });
byId("rewind").onsubmit = (event) => event.preventDefault();
byId("numbers").onclick = () => save(numbers(shownArticle()), nameOfFile("csv"));
byId("print").onclick = () => print();
window.onresize = () => shownArticle().querySelectorAll(".js-plotly-plot").forEach(draw);

function setPaper(isPaper) {
  document.body.classList.toggle("paper", isPaper);
  shownArticle().querySelectorAll(".graph").forEach(draw);
}
window.onbeforeprint = () => setPaper(true);
window.onafterprint = () => setPaper(false);
matchMedia("print").onchange = (media) => setPaper(media.matches);

await show();
