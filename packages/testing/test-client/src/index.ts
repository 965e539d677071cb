export type { TestBody, TestFile } from './encode-body.ts'
export {
  createTestClient,
  type TestClient,
  type TestClientOptions,
  type TestRequestOptions,
} from './test-client.ts'
export type { TestCookies } from './cookies.ts'
