// A force layout that never stops at once or jumps: links pull, users repel, the centre attracts.
// It sees the links alone, so any sorting by colour is the model's doing.

const MAX_DEPTH = 18;
const REST = 2.2; // links this short do not pull, so that circles keep apart
const FAR = 1.1; // a cell counts as one body when its size over its distance is below this

export class Layout {
  constructor(count) {
    this.count = count;
    [this.x, this.y, this.vx, this.vy, this.fx, this.fy] = Array.from({ length: 6 }, () => new Float32Array(count));
    this.order = Int32Array.from({ length: count }, (_, user) => user);
    this.cells = new Float32Array(5 * (2 * count + 8)); // x, y, mass, size², next cell if skipped
    this.heat = 1;
    let state = 1;
    const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
    for (let user = 0; user < count; user++) {
      const [radius, angle] = [Math.sqrt(count * random()) * 0.6, 2 * Math.PI * random()];
      [this.x[user], this.y[user]] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    }
  }

  setLinks(leaders, followers) {
    [this.leaders, this.followers] = [leaders, followers];
    this.degree = new Float32Array(this.count);
    for (let link = 0; link < leaders.length; link++) {
      this.degree[leaders[link]]++;
      this.degree[followers[link]]++;
    }
    this.heat = 1;
  }

  get isMoving() {
    return this.heat > 0.03;
  }

  // The pull to the centre is weaker along the longer side, to fill a window of that shape.
  tick(aspect) {
    const { x, y, vx, vy, fx, fy, leaders, followers, degree, count } = this;
    this.repel();
    const linksEach = Math.max(1, leaders.length / count);
    const pull = (count > 600 ? 26 : 1.5) / linksEach;
    for (let link = 0; link < leaders.length; link++) {
      const from = leaders[link];
      const to = followers[link];
      const dx = x[from] - x[to];
      const dy = y[from] - y[to];
      // Long links pull less than in proportion, or a few stray ones would hold groups together.
      const length = Math.sqrt(dx * dx + dy * dy);
      const force = (pull * Math.max(0, 1 - REST / length)) / (count > 600 ? 1 + length * 0.25 : Math.sqrt(1 + length * 0.12));
      fx[to] += dx * force;
      fy[to] += dy * force;
      fx[from] -= dx * force;
      fy[from] -= dy * force;
    }
    const [gravityX, gravityY] = [0.26 / Math.sqrt(aspect), 0.26 * Math.sqrt(aspect)];
    const fastest = 0.035 * Math.sqrt(count);
    for (let user = 0; user < count; user++) {
      const lonely = degree[user] ? 1 : 1.4;
      const step = (0.3 * this.heat) / (1 + degree[user] * pull * (count > 600 ? 0.3 : 1));
      vx[user] = 0.75 * vx[user] + (fx[user] - gravityX * lonely * x[user]) * step;
      vy[user] = 0.75 * vy[user] + (fy[user] - gravityY * lonely * y[user]) * step;
      const brake = Math.min(1, fastest / (Math.sqrt(vx[user] ** 2 + vy[user] ** 2) + 1e-9));
      x[user] += vx[user] *= brake;
      y[user] += vy[user] *= brake;
    }
    this.heat *= 0.985;
  }

  // Barnes and Hut's method, on a tree stored depth first so that a walk needs no stack.
  repel() {
    const { x, y, fx, fy, cells, count } = this;
    this.used = 0;
    this.split(0, count, 0);
    for (let user = 0; user < count; user++) {
      let forceX = 0;
      let forceY = 0;
      for (let cell = 0; cell < this.used; ) {
        const dx = x[user] - cells[cell];
        const dy = y[user] - cells[cell + 1];
        const squared = dx * dx + dy * dy;
        if (cells[cell + 3] > squared * (count > 600 ? FAR : 0.2)) {
          cell += 5;
          continue;
        }
        const force = cells[cell + 2] / (squared + 0.3);
        forceX += dx * force;
        forceY += dy * force;
        cell = cells[cell + 4];
      }
      fx[user] = forceX;
      fy[user] = forceY;
    }
  }

  split(start, end, depth) {
    const { x, y, order, cells } = this;
    const cell = this.used;
    this.used += 5;
    let [left, right, top, bottom, sumX, sumY] = [Infinity, -Infinity, Infinity, -Infinity, 0, 0];
    for (let place = start; place < end; place++) {
      const user = order[place];
      sumX += x[user];
      sumY += y[user];
      left = Math.min(left, x[user]);
      right = Math.max(right, x[user]);
      top = Math.min(top, y[user]);
      bottom = Math.max(bottom, y[user]);
    }
    const size = Math.max(right - left, bottom - top);
    const isLeaf = size < 1e-3 || depth > 2 * MAX_DEPTH;
    cells[cell] = sumX / (end - start);
    cells[cell + 1] = sumY / (end - start);
    cells[cell + 2] = end - start;
    cells[cell + 3] = isLeaf ? -1 : size * size;
    if (!isLeaf) {
      const [along, middle] = right - left > bottom - top ? [x, (left + right) / 2] : [y, (top + bottom) / 2];
      let border = start;
      for (let place = start; place < end; place++) {
        const user = order[place];
        if (along[user] < middle) {
          order[place] = order[border];
          order[border++] = user;
        }
      }
      this.split(start, border, depth + 1);
      this.split(border, end, depth + 1);
    }
    cells[cell + 4] = this.used;
  }
}
