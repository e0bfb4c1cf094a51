// The types of the editor. Only the type checker uses this file.

/** Something that the server wants confirmed before it saves. */
type Concern = { kind: string; message: string; nguid?: string; proposed?: Address };

/** The work in an address point's form that has not been saved. */
type UnsavedPoint = {
  title: string;
  /** The version of the record on which the work began. A new point has none. */
  version?: number;
  idempotencyKey: string;
  /** By the name of their field. */
  changes: Record<string, string>;
  /** What a new point took from its nearest neighbour. */
  inherited: Address;
};
