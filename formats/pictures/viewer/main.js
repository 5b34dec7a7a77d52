// Starts the viewer on the model that the page holds.

import { byId } from "./dom.js";
import { Model } from "./model.js";
import { setUp, showFailure } from "./setup.js";

addEventListener("error", ({ message }) => showFailure(message));
addEventListener("unhandledrejection", ({ reason }) => showFailure(reason.message));

function start() {
  const { viewer, timeline, controls } = setUp();
  viewer.hooks.changed = () => controls.follow();
  viewer.hooks.aim = () => viewer.fit();
  const pieces = [...document.querySelectorAll("script.piece")];
  timeline.follow(new Model(JSON.parse(byId("manifest").textContent ?? ""), pieces));
}

start();
