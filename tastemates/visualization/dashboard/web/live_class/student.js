// @ts-check
// The page behind the QR code.
import { Phone } from "./phone.js";

const KEPT =
  "Your teacher's computer keeps your nickname, each tap and its time. It keeps no name, address or " +
  "detail of your phone. What you like is passed on to classmates without your nickname, and they " +
  "see roughly how often you agree with them. This browser keeps a random key, so that you can come back.";

document.body.append(new Phone(KEPT).element);
