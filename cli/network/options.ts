import { DEFAULTS } from "../../training.ts";
import { integer, required, text, withDefault } from "../support/mod.ts";

/** Who a party is, and whom it knows. */
export const PARTY_OPTIONS = {
  key: required(text("FILE", "this party's secret key, from `keygen`")),
  roster: required(text("KEYS", "the folder with everyone's .pub file")),
};

export const HOST_OPTION = withDefault(
  text("ADDRESS", "the address to listen on; 0.0.0.0 lets other machines in"),
  DEFAULTS.serve.host,
);

export const PORT_OPTION = integer("the port to listen on; 0 for any free one", {
  min: 0,
  max: 65_535,
});

export const WORKERS_OPTION = integer("worker threads; 0 for none (default: one a core)", {
  min: 0,
  max: 256,
});
