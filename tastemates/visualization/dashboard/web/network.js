// The network on its canvas: camera, pointer, and the three ways to light it.
import { THEME } from "./colours.js";
import { clamp, extent, freshContext, h } from "./dom.js";
import { Layout } from "./layout.js";
import { nameAt } from "./link/frames.js";
import { LinkPainter, drawArrows } from "./links.js";
import { lastSwap } from "./teaching/person.js";
import { HubsAndAudiences } from "./views/hubs.js";
import { Labels } from "./views/labels.js";
import { Target } from "./views/target.js";

const PULSE_MS = 700;
const HUBS_PARTED = 40;
const HUBS_NAMED = 6;
const ARRANGEMENTS = { hubs: HubsAndAudiences, target: Target };

export class NetworkCanvas {
  constructor({ onpick, onhover }) {
    this.element = h("canvas.tm-network", { role: "img", "aria-label": "The network of leaders and followers" });
    this.painter = new LinkPainter();
    this.listen(onpick, onhover);
  }

  restart(users) {
    this.layout = this.forces = new Layout(users);
    const [x, y, radius] = Array.from({ length: 3 }, () => new Float32Array(users));
    this.view = this.element.view = { x, y, radius };
    this.readAt = new Float64Array(users);
    [this.camera, this.isFitting, this.shownAs, this.focus, this.selectedUser] = [null, true, "links", null, undefined];
  }

  showAs(name, users) {
    if (users !== this.forces.count) {
      const { x, y } = this.forces;
      this.restart(users);
      this.forces.x.set(x.subarray(0, users));
      this.forces.y.set(y.subarray(0, users));
    }
    if (name === this.shownAs) return;
    this.layout = name === "links" ? this.forces : new ARRANGEMENTS[name](this.layout);
    [this.shownAs, this.isFitting] = [name, true];
  }

  mirror({ layout }, focus) {
    this.restart(layout.count);
    this.layout = { count: layout.count, x: layout.x.slice(), y: layout.y.slice(), radius: layout.radius };
    this.focus = focus;
  }

  settle() {
    const { clientWidth, clientHeight } = this.element;
    for (let ticks = 0; ticks < 250 && this.layout.isMoving && this.layout.count <= 1000; ticks++) this.layout.tick(clamp(clientWidth / clientHeight || 1, 0.6, 1.7));
    this.isStale = true;
  }

  update(data, colours, linksChanged = false) {
    const { clientWidth, clientHeight } = this.element;
    if (linksChanged && this.layout.arrange) this.layout.arrange(data, clientWidth / clientHeight);
    else if (linksChanged) this.layout.setLinks(data.leaders, data.followers);
    this.selected = data.placeOf.get(data.selected?.user);
    const inspected = data.followed ? undefined : data.selected?.user;
    if (inspected !== this.selectedUser) [this.selectedUser, this.isFitting, this.focus] = [inspected, true, null];
    if (inspected !== undefined) {
      this.neighbours = this.linksOf(data, this.selected);
      const swap = lastSwap(data.selected);
      [this.dropped, this.taken] = [swap?.dropped, swap?.taken].map((leader) => (swap?.step === data.step ? data.placeOf.get(leader.user) : undefined));
      if (this.dropped !== undefined) this.neighbours.lit.add(this.dropped);
      if (this.focus !== undefined) this.focus = [...this.neighbours.lit];
    }
    if (data.followed?.news !== this.followedNews) this.readAt.fill(0);
    const isNew = data.followed?.news !== this.followedNews;
    this.followedNews = data.followed?.news;
    if (data.followed) {
      data.verdicts.forEach((verdict, user) => {
        if (!verdict) this.readAt[user] = 0;
        if (verdict && !this.readAt[user]) this.readAt[user] = isNew && verdict !== 1 ? 1 : performance.now();
      });
    }
    [this.data, this.colours, this.isStale] = [data, colours, true];
  }

  fit() {
    this.isFitting = this.isStale = true;
    this.focus = undefined;
  }

  drawNow() {
    this.isStale = true;
    this.animate();
  }

  zoom(factor, atX = this.view.width / 2, atY = this.view.height / 2) {
    const { camera, view } = this;
    if (!camera) return;
    const scale = clamp(camera.scale * factor, 0.05, 600);
    camera.x += (atX - view.width / 2) * (1 / camera.scale - 1 / scale);
    camera.y += (atY - view.height / 2) * (1 / camera.scale - 1 / scale);
    [camera.scale, this.isFitting, this.isStale] = [scale, false, true];
  }

  // Called once per animation frame; returns whether it drew.
  animate() {
    if (!this.data || !(this.isStale || this.layout.isMoving) || !this.element.clientHeight) return false;
    const { context, width, height } = freshContext(this.element);
    Object.assign(this.view, { width, height });
    this.isStale = false;
    if (this.layout.isMoving) {
      for (let ticks = 0; ticks < 2; ticks++) this.layout.tick(clamp(width / height, 0.6, 1.7));
    }
    this.project();
    const { selected, followed } = this.data;
    if (this.shownAs === "links") this.painter.paint(context, this.view, this.data, this.colours, followed || selected ? 0.25 : 1);
    if (followed) this.drawCascade(context);
    else if (selected) this.drawNeighbours(context);
    else this.drawUsers(context, this.data.bySize, (user) => this.colourOf(user));
    if (selected) this.ring(context, this.selected, 3, THEME.ink, 2);
    this.drawNames(new Labels(context));
    return true;
  }

  drawNames(labels) {
    const { data, view, camera } = this;
    const screen = { x: (x) => (x - camera.x) * camera.scale + view.width / 2, y: (y) => (y - camera.y) * camera.scale + view.height / 2 };
    this.layout.annotate?.(labels, { ...screen, scale: camera.scale }, data);
    const name = (place, text = nameAt(data, place), gap = 0) => labels.beside(text, view.x[place], view.y[place], view.radius[place] + gap);
    if (data.followed) {
      const author = data.placeOf.get(data.followed.author);
      if (author !== undefined) name(author, "author", 7);
    } else if (data.selected) {
      const isIntroduction = data.run.lesson === "introduction";
      name(this.selected, isIntroduction ? "this person" : undefined, 4);
      const [leaders, followers] = [this.neighbours.incoming.map(([leader]) => leader), this.neighbours.outgoing.map(([, follower]) => follower)];
      const role = (place) => [leaders.includes(place) && "leader", followers.includes(place) && "follower"].filter(Boolean).join(" and ");
      if (this.dropped !== undefined) name(this.dropped, `${nameAt(data, this.dropped)}: dropped`);
      const called = (place) => (isIntroduction ? role(place) : nameAt(data, place) + (place === this.taken ? ": new" : ""));
      for (const place of isIntroduction ? new Set([...leaders, ...followers]) : leaders.slice(0, 12)) name(place, called(place));
    } else if (this.shownAs === "links") {
      const least = ((data.names ? 1.5 : 4) * data.leaders.length) / data.count;
      const named = [];
      const isApart = (hub) => named.every((other) => Math.hypot(view.x[hub] - view.x[other], view.y[hub] - view.y[other]) > 4.5 * labels.size);
      for (const hub of data.bySize.slice(-HUBS_PARTED).reverse()) {
        if (named.length < HUBS_NAMED && data.followerCounts[hub] > least && isApart(hub)) named.push(hub);
      }
      for (const hub of named) name(hub);
    }
  }

  project() {
    const { layout, view, data } = this;
    if (this.isFitting) {
      const framing = ([left, right, top, bottom], margin) => ({
        x: (left + right) / 2, y: (top + bottom) / 2,
        scale: Math.max(0.05, Math.min((view.width - 50 - margin) / (right - left + 1), (view.height - 44 - margin) / (bottom - top + 1))),
      });
      let target = framing(layout.bounds ?? [...extent(layout.x), ...extent(layout.y)], data.count < 100 ? 50 : 0);
      this.fittedScale = target.scale;
      if (this.focus) {
        target = framing([layout.x, layout.y].flatMap((along) => extent(Array.from(this.focus, (place) => along[place]))), Math.min(90, view.height / 6 - 40));
        target.scale = Math.min(target.scale, 6 * this.fittedScale);
      }
      this.camera ??= target;
      this.isStale ||= Math.abs(target.scale / this.camera.scale - 1) > 0.005;
      this.isStale ||= Math.hypot(target.x - this.camera.x, target.y - this.camera.y) * target.scale > 1;
      for (const key of ["x", "y", "scale"]) this.camera[key] += 0.2 * (target[key] - this.camera[key]);
    }
    const { x, y, scale } = this.camera;
    const room = Math.sqrt((view.width * view.height) / layout.count);
    const unit = clamp(room * 0.095, 1.5, Math.max(9, view.height / 55)) * clamp(Math.sqrt(scale / this.fittedScale), 0.6, 3);
    const usual = Math.max(1, data.leaders.length / layout.count);
    for (let user = 0; user < layout.count; user++) {
      view.x[user] = (layout.x[user] - x) * scale + view.width / 2;
      view.y[user] = (layout.y[user] - y) * scale + view.height / 2;
      const wanted = layout.radius ? Math.max(0.8, layout.radius[user] * scale) : unit * Math.sqrt(0.75 + (1.15 * data.followerCounts[user]) / usual);
      this.isStale ||= Math.abs(wanted - view.radius[user]) > 0.2;
      view.radius[user] += (wanted - view.radius[user]) * 0.3;
    }
    if (!layout.radius) this.partHubs(data.bySize.slice(-HUBS_PARTED));
  }

  // Hubs with the same followers are pulled to one spot, where they would look like one.
  partHubs(hubs) {
    const { x, y, radius } = this.view;
    for (let round = 0; round < 8; round++) {
      for (const one of hubs) {
        for (const other of hubs) {
          // The sines give a direction to two hubs at the very same spot.
          const dx = x[one] - x[other] + Math.cos(one) - Math.cos(other);
          const dy = y[one] - y[other] + Math.sin(one) - Math.sin(other);
          const push = ((radius[one] + radius[other]) / Math.hypot(dx, dy) - 1) / 4;
          if (push <= 0 || !Number.isFinite(push)) continue;
          [x[one], y[one], x[other], y[other]] = [x[one] + dx * push, y[one] + dy * push, x[other] - dx * push, y[other] - dy * push];
        }
      }
    }
  }

  colourOf(user) {
    return this.colours.palette[this.colours.index[user]];
  }

  drawUsers(context, users, colourOf) {
    const { x, y, radius } = this.view;
    [context.strokeStyle, context.lineWidth] = [THEME.paper, 1];
    for (const user of users) {
      context.fillStyle = colourOf(user);
      context.beginPath();
      context.arc(x[user], y[user], radius[user], 0, 2 * Math.PI);
      context.fill();
      if (radius[user] > 2.8) context.stroke();
    }
  }

  linksOf({ leaders, followers }, user) {
    const [incoming, outgoing, lit] = [[], [], new Set([user])];
    leaders.forEach((leader, link) => {
      if (followers[link] !== user && leader !== user) return;
      (leader === user ? outgoing : incoming).push([leader, followers[link]]);
      lit.add(leader).add(followers[link]);
    });
    return { incoming, outgoing, lit };
  }

  drawNeighbours(context) {
    const [{ bySize }, { incoming, outgoing, lit }] = [this.data, this.neighbours];
    context.globalAlpha = 0.2;
    this.drawUsers(context, bySize, (other) => this.colourOf(other));
    context.globalAlpha = 1;
    drawArrows(context, this.view, outgoing, outgoing.length > 80 ? `${THEME.violet}55` : THEME.violet, outgoing.length > 80 ? 0.6 : 1.2);
    this.drawUsers(context, bySize.filter((other) => lit.has(other)), (other) => this.colourOf(other));
    drawArrows(context, this.view, incoming, THEME.ink, 2.2);
    if (this.dropped === undefined) return;
    context.setLineDash([6, 6]);
    drawArrows(context, this.view, [[this.dropped, this.selected]], THEME.orange, 2.2);
    context.setLineDash([]);
  }

  // Rejections are crosses, so that the picture does not rest on colour alone.
  drawCascade(context) {
    const { bySize, verdicts, sources, followed, placeOf } = this.data;
    const { x, y, radius } = this.view;
    const paths = Array.from(sources, (leader, reader) => [leader, reader]).filter(([leader]) => leader >= 0);
    this.drawUsers(context, bySize.filter((user) => !verdicts[user]), () => THEME.faint);
    drawArrows(context, this.view, paths, `${THEME.violet}99`, paths.length < 100 ? 1.6 : 1);
    this.drawUsers(context, bySize.filter((user) => verdicts[user] > 0), () => THEME.violet);
    const crosses = new Path2D();
    for (const user of bySize) {
      const arm = Math.max(2.2, radius[user] * 0.8);
      for (const side of verdicts[user] < 0 ? [-arm, arm] : []) {
        crosses.moveTo(x[user] - arm, y[user] - side);
        crosses.lineTo(x[user] + arm, y[user] + side);
      }
      const age = (performance.now() - this.readAt[user]) / PULSE_MS;
      if (verdicts[user] && age < 1) {
        context.globalAlpha = 1 - age;
        this.ring(context, user, 14 * age, verdicts[user] > 0 ? THEME.violet : THEME.ink, 2);
        this.isStale = true;
      }
    }
    [context.globalAlpha, context.strokeStyle, context.lineWidth] = [1, THEME.ink, 2];
    context.stroke(crosses);
    if (placeOf.has(followed.author)) this.ring(context, placeOf.get(followed.author), 6, THEME.ink, 3);
  }

  ring(context, user, gap, colour, thickness) {
    [context.strokeStyle, context.lineWidth] = [colour, thickness];
    context.beginPath();
    context.arc(this.view.x[user], this.view.y[user], this.view.radius[user] + gap, 0, 2 * Math.PI);
    context.stroke();
  }

  userAt(atX, atY, slack) {
    const { x, y, radius } = this.view;
    let [found, nearest] = [null, slack];
    for (const user of this.data.bySize) {
      const gap = Math.max(0, Math.hypot(x[user] - atX, y[user] - atY) - radius[user]);
      if (gap <= nearest) [found, nearest] = [user, gap];
    }
    return found;
  }

  listen(onpick, onhover) {
    const fingers = new Map();
    let travelled = 0;
    const on = (name, handle) =>
      this.element.addEventListener(name, (event) => this.camera && handle(event), { passive: false });
    on("wheel", (event) => {
      if (event.ctrlKey && Math.abs(event.deltaY) >= 50) return; // the page's own zoom; a pinch comes in smaller steps
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event.offsetX, event.offsetY);
    });
    on("pointerdown", (event) => {
      this.element.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
      travelled = fingers.size > 1 ? Infinity : 0;
    });
    on("pointermove", ({ pointerId, offsetX, offsetY }) => {
      if (!fingers.has(pointerId)) return onhover(this.userAt(offsetX, offsetY, 4), offsetX, offsetY);
      const [lastX, lastY] = fingers.get(pointerId);
      const other = [...fingers].find(([id]) => id !== pointerId)?.[1];
      fingers.set(pointerId, [offsetX, offsetY]);
      travelled += Math.hypot(offsetX - lastX, offsetY - lastY);
      if (other) {
        const apart = (atX, atY) => Math.hypot(atX - other[0], atY - other[1]) + 1;
        this.zoom(apart(offsetX, offsetY) / apart(lastX, lastY), ...other);
      } else if (travelled > 6) {
        this.camera.x -= (offsetX - lastX) / this.camera.scale;
        this.camera.y -= (offsetY - lastY) / this.camera.scale;
        [this.isFitting, this.isStale] = [false, true];
      }
    });
    on("pointerup", ({ pointerId, pointerType, offsetX, offsetY }) => {
      if (fingers.delete(pointerId) && travelled <= 6) {
        onpick(this.userAt(offsetX, offsetY, pointerType === "touch" ? 16 : 6));
      }
    });
    on("pointercancel", ({ pointerId }) => fingers.delete(pointerId));
    on("pointerleave", () => onhover(null));
  }
}
