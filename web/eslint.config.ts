import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  // Each JavaScript file is either compiled from TypeScript, or older than the linter.
  { ignores: ["generated", "**/*.js"] },
  js.configs.recommended,
  typescript.configs.recommended,
  
);
