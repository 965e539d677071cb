import { createShop } from './shop.ts'

export default await createShop(process.env)
