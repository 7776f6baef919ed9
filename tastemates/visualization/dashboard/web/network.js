// The network on its canvas: camera, pointer, and the three ways to light it.
import { BLUE, FAINT, INK, ORANGE } from "./colours.js";
import { clamp, extent, freshContext, h } from "./dom.js";
import { Layout } from "./layout.js";
import { LinkPainter, drawArrows } from "./links.js";

const PULSE_MS = 700;
const HUBS_PARTED = 40;

export class NetworkCanvas {
  constructor({ onpick, onhover }) {
    this.element = h("canvas.tm-network", { role: "img", "aria-label": "The network of leaders and followers" });
    this.painter = new LinkPainter();
    this.listen(onpick, onhover);
  }

  restart(users) {
    this.layout = new Layout(users);
    const [x, y, radius] = Array.from({ length: 3 }, () => new Float32Array(users));
    this.view = this.element.view = { x, y, radius };
    this.readAt = new Float64Array(users);
    [this.camera, this.isFitting] = [null, true];
  }

  update(data, colours, linksChanged) {
    if (linksChanged) this.layout.setLinks(data.leaders, data.followers);
    if (data.followed?.news !== this.followedNews) this.readAt.fill(0);
    const isNew = data.followed?.news !== this.followedNews;
    this.followedNews = data.followed?.news;
    if (data.followed) {
      data.verdicts.forEach((verdict, user) => {
        if (verdict && !this.readAt[user]) this.readAt[user] = isNew && verdict !== 1 ? 1 : performance.now();
      });
    }
    [this.data, this.colours, this.isStale] = [data, colours, true];
  }

  fit() {
    this.isFitting = this.isStale = true;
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
    this.painter.paint(context, this.view, this.data, this.colours, followed || selected ? 0.25 : 1);
    if (followed) this.drawCascade(context);
    else if (selected) this.drawNeighbours(context, selected.user);
    else this.drawUsers(context, this.data.bySize, (user) => this.colourOf(user));
    if (selected) this.ring(context, selected.user, 3, INK, 2);
    return true;
  }

  project() {
    const { layout, view, data } = this;
    if (this.isFitting) {
      const [[left, right], [top, bottom]] = [extent(layout.x), extent(layout.y)];
      const scale = Math.min((view.width - 50) / (right - left + 1), (view.height - 44) / (bottom - top + 1));
      const target = { x: (left + right) / 2, y: (top + bottom) / 2, scale: Math.max(scale, 0.05) };
      this.camera ??= target;
      this.isStale ||= Math.abs(target.scale / this.camera.scale - 1) > 0.005;
      this.isStale ||= Math.hypot(target.x - this.camera.x, target.y - this.camera.y) * scale > 1;
      for (const key of ["x", "y", "scale"]) this.camera[key] += 0.2 * (target[key] - this.camera[key]);
      this.fittedScale = this.camera.scale;
    }
    const { x, y, scale } = this.camera;
    const room = Math.sqrt((view.width * view.height) / layout.count);
    const unit = clamp(room * 0.095, 1.5, 5) * clamp(Math.sqrt(scale / this.fittedScale), 0.6, 3);
    const usual = Math.max(1, data.leaders.length / layout.count);
    for (let user = 0; user < layout.count; user++) {
      view.x[user] = (layout.x[user] - x) * scale + view.width / 2;
      view.y[user] = (layout.y[user] - y) * scale + view.height / 2;
      const wanted = unit * Math.sqrt(0.75 + (1.15 * data.followerCounts[user]) / usual);
      this.isStale ||= Math.abs(wanted - view.radius[user]) > 0.2;
      view.radius[user] += (wanted - view.radius[user]) * 0.3;
    }
    this.partHubs(data.bySize.slice(-HUBS_PARTED));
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
    [context.strokeStyle, context.lineWidth] = ["#fff", 1];
    for (const user of users) {
      context.fillStyle = colourOf(user);
      context.beginPath();
      context.arc(x[user], y[user], radius[user], 0, 2 * Math.PI);
      context.fill();
      if (radius[user] > 2.8) context.stroke();
    }
  }

  drawNeighbours(context, user) {
    const { leaders, followers, bySize } = this.data;
    const [incoming, outgoing, lit] = [[], [], new Set([user])];
    leaders.forEach((leader, link) => {
      if (followers[link] !== user && leader !== user) return;
      (leader === user ? outgoing : incoming).push([leader, followers[link]]);
      lit.add(leader).add(followers[link]);
    });
    context.globalAlpha = 0.2;
    this.drawUsers(context, bySize, (other) => this.colourOf(other));
    context.globalAlpha = 1;
    drawArrows(context, this.view, outgoing, BLUE, 1);
    this.drawUsers(context, bySize.filter((other) => lit.has(other)), (other) => this.colourOf(other));
    drawArrows(context, this.view, incoming, ORANGE, 2.2);
  }

  // Rejections are crosses, so that the picture does not rest on colour alone.
  drawCascade(context) {
    const { leaders, followers, bySize, verdicts, followed } = this.data;
    const { x, y, radius } = this.view;
    const source = new Map(); // for each reader, the leader who approved first, if before them
    leaders.forEach((leader, link) => {
      const reader = followers[link];
      const rival = source.has(reader) ? verdicts[source.get(reader)] : Math.abs(verdicts[reader]);
      if (verdicts[leader] > 0 && verdicts[leader] < rival) source.set(reader, leader);
    });
    this.drawUsers(context, bySize.filter((user) => !verdicts[user]), () => FAINT);
    drawArrows(context, this.view, [...source].map(([reader, leader]) => [leader, reader]), `${BLUE}88`, 1);
    this.drawUsers(context, bySize.filter((user) => verdicts[user] > 0), () => BLUE);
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
        this.ring(context, user, 14 * age, verdicts[user] > 0 ? BLUE : ORANGE, 2);
        this.isStale = true;
      }
    }
    [context.globalAlpha, context.strokeStyle, context.lineWidth] = [1, ORANGE, 2];
    context.stroke(crosses);
    this.ring(context, followed.author, 6, "#E69F00", 3);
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
