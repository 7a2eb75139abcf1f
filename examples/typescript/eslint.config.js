import typescript from "typescript-eslint";

export default [{ ignores: ["schema.d.ts"] }, ...typescript.configs.strict];
