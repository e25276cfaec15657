import { type Day, decodeDay, encodeDay } from "../build/day.js";

const COLOURS = new Map([
  ["sun", "#d9a441"],
  ["rain", "#1f5c99"],
  ["drizzle", "#8fb8de"],
  ["snow", "#8c6bb1"],
  ["fog", "#999999"],
]);
const MARGIN = 100;

const canvas = document.querySelector("canvas")!;
const output = document.querySelector("output")!;
const high = document.querySelector<HTMLInputElement>("#high")!;
const weather = document.querySelector<HTMLInputElement>("#weather")!;

const days: Day[] = [];
let chosen = 0;

const socket = new WebSocket(document.body.dataset["server"]!);
socket.binaryType = "arraybuffer";
socket.onclose = () => (output.textContent = "The server has gone.");
socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
  if (typeof data !== "string") return days.push(decodeDay(new Uint8Array(data)));
  output.textContent = data;
  return choose(chosen);
};

document.querySelector("form")!.onsubmit = (event) => {
  event.preventDefault();
  try {
    // The spread keeps `rest`, which has the fields that this page does not know.
    const edited = { ...days[chosen]!, high: high.valueAsNumber, weather: weather.value };
    socket.send(encodeDay(edited));
    days[chosen] = edited;
  } catch (error) {
    output.textContent = String(error);
  }
};

canvas.onclick = ({ offsetX }) => {
  const share = ((offsetX / canvas.clientWidth) * canvas.width - MARGIN) / (canvas.width - MARGIN);
  choose(Math.max(0, Math.floor(share * days.length)));
};

function choose(index: number): void {
  const day = days[index];
  if (day === undefined) return;
  chosen = index;
  document.querySelector("#date")!.textContent = day.date;
  high.valueAsNumber = day.high;
  weather.value = day.weather;
  plot();
}

function plot(): void {
  const pen = canvas.getContext("2d")!;
  const highs = days.map((day) => day.high);
  const [least, most] = [10 * Math.floor(Math.min(...highs) / 10), 10 * Math.floor(Math.max(...highs) / 10) + 10];
  const y = (degrees: number): number => 70 + ((most - degrees) / (most - least)) * (canvas.height - 100);
  pen.reset();
  pen.font = "26px system-ui";
  for (let line = least; line <= most; line += 10) {
    pen.fillText(`${line} °C`, 0, y(line) + 8);
    pen.fillRect(MARGIN, y(line), canvas.width, 0.3);
  }
  [...COLOURS].forEach(([name, colour], at) => {
    pen.fillStyle = colour;
    pen.fillText(`● ${name}`, MARGIN + 150 * at, 30);
  });
  days.forEach((day, index) => {
    pen.fillStyle = COLOURS.get(day.weather) ?? "black";
    pen.beginPath();
    pen.arc(
      MARGIN + ((index + 0.5) / days.length) * (canvas.width - MARGIN),
      y(day.high),
      index === chosen ? 14 : 4,
      0,
      7,
    );
    pen.fill();
  });
}
