// Lets every module of the viewer name the contracts' types in JSDoc, as `Wire.Step`.
export * from "contracts";
export as namespace Wire;
